from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from estimators import Perfect
from harvest_rules import ConstantF, DfoZones, IndexChange, IndexTarget, Schedule
from mse import FitStatus, Procedure
from tests.mse.test_loop import LAST_CATCH, Scripted, guess, run, spy_on

YEARLY_SURVEY = {"indices": {"acoustic_late": {"interval": 1}}}


@pytest.mark.parametrize(
    ("interval", "lag", "data_years"),
    [
        (1, 0, [2009, 2010, 2011, 2012, 2013, 2014]),
        (1, 1, [2008, 2009, 2010, 2011, 2012, 2013]),
        (1, 2, [2007, 2008, 2009, 2010, 2011, 2012]),
        (2, 0, [2009, 2009, 2011, 2011, 2013, 2013]),
        (2, 1, [2008, 2008, 2010, 2010, 2012, 2012]),
        (3, 2, [2007, 2007, 2007, 2010, 2010, 2010]),
    ],
)
def test_which_years_data_set_the_tacs_of_2010_to_2015(hake, interval, lag, data_years):
    class LastAgeSample:
        def advise(self, estimate, observations, context):
            assert observations.advice_year == context.year
            assert observations.indices["acoustic_late"].years[-1] < context.year - lag
            return observations.ages["fishery"].years[-1]

    record = run(hake, 6, YEARLY_SURVEY, rule=LastAgeSample(), interval=interval, lag=lag)
    assert record.columns()["tac"].tolist() == data_years


def test_catches_not_yet_reported_are_taken_to_be_their_tacs(hake):
    seen, _ = spy_on(hake, years=4, lag=2, model={"implementation": {"bias": 0.5}})
    assert seen[1][0].total_catch[-2:] == pytest.approx([LAST_CATCH, 1e5])
    assert seen[3][0].total_catch[-4:] == pytest.approx([LAST_CATCH, 5e4, 1e5, 1e5])


def test_an_interim_tac_follows_the_index_from_the_last_assessment(hake):
    settings = {"interval": 4, "interim": IndexChange(), "model": YEARLY_SURVEY}
    seen, record = spy_on(hake, years=5, **settings)
    index = seen[-1][0].indices["acoustic_late"]
    assert index.years[-5:].tolist() == [2007, 2010, 2011, 2012, 2013]
    expected = [*(1e5 * index.values[-5:-1] / index.values[-5]), 1e5]
    assert record.columns()["tac"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("limits", "tacs"),
    [
        ({}, [100, 1000, 0, 50, 200]),
        ({"max_increase": 0.2}, [100, 120, 0, 50, 60]),
        ({"max_decrease": 0.5, "cap": 400}, [400, 400, 200, 100, 200]),
        ({"floor": 60, "max_increase": 0}, [100, 100, 60, 60, 60]),
    ],
)
def test_limits_on_the_tac(hake, limits, tacs):
    record = run(hake, years=5, rule=Schedule(catches=[100, 1000, 0, 50, 200]), **limits)
    assert record.columns()["tac"] == pytest.approx(tacs)


def test_a_fallback_keeps_under_the_cap(hake):
    record = run(hake, years=1, estimator=Scripted(None), rule=ConstantF(), cap=1000)
    assert record.columns()["tac"].tolist() == [1000]


def test_an_index_rule_keeps_to_the_series_that_it_began_with(hake):
    added = {"indices": {"new": {"start": 2010, "sd": 0.2}}}
    tacs = [run(hake, 6, model, rule=IndexTarget(years=[1995, 2007])) for model in ({}, added)]
    assert tacs[0].columns()["tac"].tolist() == tacs[1].columns()["tac"].tolist()


def test_reference_points_can_stay_those_of_the_first_fit_that_converged(hake):
    fits = [replace(guess(converged=n > 0), fmsy=0.1 * n) for n in range(4)]
    fixed = run(hake, estimator=Scripted(*fits), rule=ConstantF(), reference_points="first")
    moving = run(hake, estimator=Scripted(*fits), rule=ConstantF())
    assert fixed.columns()["tac"] == pytest.approx([LAST_CATCH, 1e5, 1e5, 1e5])
    assert moving.columns()["tac"] == pytest.approx([LAST_CATCH, 1e5, 2e5, 3e5])


def test_true_reference_points_reach_the_rule_and_not_the_estimator(hake):
    perfect = run(hake, estimator=Perfect(), rule=ConstantF()).columns()
    seen, record = spy_on(hake, reference_points="true")
    # An estimate with no forecast fishes a share of its spawning biomass, which is not an F.
    share = perfect["catch"][0] / perfect["spawning_biomass"][0]
    assert record.columns()["tac"][0] == pytest.approx(1e6 * share)
    assert {context.previous.fmsy for _, context in seen[1:]} == {0.1}


def test_total_biomass_is_never_set_against_true_spawning_reference_points(hake):
    estimator = Scripted(guess(biomass_type="total"))
    record = run(hake, years=1, estimator=estimator, rule=DfoZones(), reference_points="true")
    assert "estimates total biomass" in record.first_failure


def test_without_feedback_the_estimator_changes_nothing(hake):
    estimator = Scripted(guess(), None, guess(converged=False), guess(5))
    watched = run(hake, estimator=estimator, rule=DfoZones(), feedback=False).columns()
    perfect = run(hake, estimator=Perfect(), rule=DfoZones()).columns()
    assert watched["catch"].tolist() == perfect["catch"].tolist()
    assert watched["fit_status"].tolist() == [1, 3, 2, 1]
    np.testing.assert_equal(watched["estimated_spawning_biomass"], [1e6, np.nan, 1e6, 5])


def test_a_procedure_gives_on_real_data_the_first_tac_of_its_loop(hake):
    settings = {"estimator": hake.estimator, "rule": DfoZones(), "lag": 1, "max_increase": 0.1}
    decision = Procedure(**settings).decide(hake.observations)
    assert decision.status == FitStatus.CONVERGED
    assert decision.tac == run(hake, years=1, **settings).columns()["tac"][0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"estimator": None}, "need an estimator"),
        ({"interim": IndexChange()}, "set interval"),
        ({"interim": DfoZones(), "interval": 2}, "rule on the data alone"),
        ({"lag": 1}, "reads no data"),
        ({"floor": 5, "cap": 4}, "must not be above cap"),
    ],
)
def test_settings_that_cannot_work_together_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Procedure(**{"rule": DfoZones(), "estimator": Perfect()} | settings)
