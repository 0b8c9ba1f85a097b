from dataclasses import replace

import numpy as np
import pytest

from harvest_rules import ConstantF, DecisionTable, DfoZones, FortyTen, PStar, Ramp
from mse import Context, Estimate, InputError, Observations
from mse.population.production import BiomassForecast, SurplusProduction

DATA = Observations(years=np.arange(2001, 2004), catch=np.ones((3, 1)))
CONTEXT = Context.at_first(DATA)
SOUND = Estimate(
    spawning_biomass=500,
    b0=1000,
    bmsy=500,
    fmsy=0.2,
    msy=100,
    forecast=BiomassForecast(SurplusProduction(r=0.4, b0=1000), 500),
)
SPENT = replace(SOUND, b0=0, bmsy=0, fmsy=0, msy=0, dynamic_b0=0, past_biomass=np.zeros(3))


@pytest.mark.parametrize(
    "rule",
    [
        FortyTen(),
        DfoZones(target=0.1),
        ConstantF(),
        Ramp(reference="dynamic_b0", limit=0.2, upper=0.4, target=0.1),
        Ramp(reference={"minimum": [2001, 2003]}, limit=1, upper=2, target=0.1),
        PStar(p=0.4, rule=FortyTen()),
        DecisionTable(probability=0.5),
    ],
)
def test_no_advice_rests_on_a_reference_point_of_zero(rule):
    with pytest.raises(InputError, match="is 0, as for a stock that cannot replace itself"):
        rule.advise(replace(SPENT, draws=[SPENT] * 3), DATA, CONTEXT)


def test_a_rule_that_needs_no_reference_point_is_not_stopped_by_one():
    assert ConstantF(target=0.1).advise(SPENT, DATA, CONTEXT).tac == 50


def test_a_draw_that_cannot_replace_itself_bears_no_catch():
    estimate = replace(SOUND, draws=[SOUND, SPENT, SOUND, SPENT, SOUND])
    assert PStar(p=0.25, rule=FortyTen()).advise(estimate, DATA, CONTEXT).tac == 0
    assert PStar(p=0.5).advise(estimate, DATA, CONTEXT).tac == 100
    assert DecisionTable(probability=0.7).advise(estimate, DATA, CONTEXT).tac == 0
    assert DecisionTable(probability=0.6).advise(estimate, DATA, CONTEXT).tac > 100
