"""Every control point, with values worked by hand. The catch at rate f is f × biomass."""

import numpy as np
import pytest
from pydantic import ValidationError

from harvest_rules import (
    ConstantCatch,
    ConstantF,
    DfoZones,
    FortyTen,
    Ramp,
    Schedule,
    TwentyFiveFive,
)
from mse import Context, Estimate, InputError, Observations

DATA = Observations(years=np.arange(2000, 2005), catch=np.full((5, 1), 10.0))


class Forecast:
    def __init__(self, biomass):
        self.catch_at = lambda f: f * biomass
        self.f_at_spr = {0.4: 0.2, 0.3: 0.3}.get
        self.biomass_at_spr = {0.4: 300.0}.get
        self.f_at_m = lambda: 0.15


def advice(rule, biomass, tacs=(), **changes):
    settings = {
        "b0": 1000.0,
        "bmsy": 500.0,
        "fmsy": 0.1,
        "msy": 50.0,
        "dynamic_b0": 2000.0,
        "past_biomass": np.array([900.0, 400, 100, 700, 50]),
        "forecast": Forecast(biomass),
    }
    estimate = Estimate(spawning_biomass=biomass, **settings | changes)
    return rule.advise(estimate, DATA, Context(year=2005, last_tac=10, tacs=tacs))


def ramp(reference, **settings):
    return Ramp(reference=reference, limit=0.5, upper=1, **settings)


@pytest.mark.parametrize(
    ("rule", "limit", "upper", "rate"),
    [
        (FortyTen(form="f"), 100, 400, 0.2),
        (FortyTen(form="f", target="fmsy"), 100, 400, 0.1),
        (TwentyFiveFive(form="f"), 50, 250, 0.3),
        (DfoZones(), 200, 400, 0.1),
        (DfoZones(limit=0.3, upper=1.2, target=0.07), 150, 600, 0.07),
        (ramp("spr40", target="spr40", multiplier=0.5), 150, 300, 0.1),
        (ramp("dynamic_b0", target="m"), 1000, 2000, 0.15),
        (ramp({"mean": [2001, 2003]}), 200, 400, 0.1),
        (ramp({"minimum": [2000, 2003]}), 50, 100, 0.1),
        (ramp({"minimum": [2000, 2003]}, upper_reference="bmsy"), 50, 500, 0.1),
    ],
)
def test_the_rate_at_and_beside_each_control_point(rule, limit, upper, rate):
    step = 1 / (upper - limit)
    heights = {limit - 1: 0, limit: 0, limit + 1: step, upper - 1: 1 - step, upper: 1, upper + 1: 1}
    for biomass, height in heights.items():
        given = advice(rule, biomass)
        assert given.tac == pytest.approx(height * rate * biomass, abs=1e-12)
        assert (given.abc, given.limit, given.upper) == pytest.approx(
            (rate * biomass, limit, upper)
        )


@pytest.mark.parametrize(
    ("biomass", "tac"),
    [
        (0, 0),
        (99, 0),
        (100, 0),
        (101, 0.8 / 3),
        (250, 40),
        (399, 79.7333333),
        (400, 80),
        (401, 80.2),
    ],
)
def test_forty_ten_scales_the_catch_by_default(biomass, tac):
    assert advice(FortyTen(), biomass).tac == pytest.approx(tac)


def test_forty_ten_gives_the_optimum_yield_of_martell_2010():
    given = advice(FortyTen(), 289.6)  # Table d, whose depletion is printed as 0.29.
    assert given.tac / given.abc == pytest.approx(362_912 / 415_731, abs=1e-4)


def test_equal_points_make_a_step():
    assert [advice(DfoZones(limit=0.8), b).tac for b in (400, 401)] == pytest.approx([0, 40.1])


def test_constant_rules_ignore_status():
    assert advice(ConstantF(target="spr40", multiplier=0.75), 10).tac == pytest.approx(1.5)
    assert advice(ConstantCatch(catch=7), 1) == 7


def test_a_schedule_steps_through_its_years_and_holds_the_last():
    years = [(), (1,), (1, 1), (1, 1, 1)]
    assert [advice(Schedule(catches=[5, 7]), 100, tacs) for tacs in years] == [5, 7, 7, 7]
    assert [advice(Schedule(rates=[0.5, "fmsy"]), 100, tacs) for tacs in years] == [50, 10, 10, 10]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limit": 0.5}, "must not be above upper"),
        ({"limit": 10}, "less than or equal to 1"),
        ({"target": "spr0.4"}, 'such as "spr40"'),
        ({"target": "spr100"}, 'such as "spr40"'),
        ({"target": -0.1}, "0 or more"),
        ({"reference": {"mean": [2003, 2001]}}, "smaller one first"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        FortyTen(**settings)


def test_a_reference_that_cannot_be_had_is_named():
    with pytest.raises(InputError, match="1990 to 2001 are not all within 2000 to 2004"):
        ramp({"mean": [1990, 2001]}).check(DATA)
    with pytest.raises(ValueError, match="gives no dynamic_b0"):
        advice(ramp("dynamic_b0"), 100, dynamic_b0=None)
