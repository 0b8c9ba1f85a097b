import math

import numpy as np
import pytest

from mse import (
    BevertonHolt,
    Equilibrium,
    HockeyStick,
    InputError,
    Ricker,
    RickerPower,
    Shepherd,
    SurvivalCurve,
)
from tests.numpy_fishery import CURVES, random_fishery
from tests.operating_models.given.histories import curve_of

SIZE = {"r0": 300.0, "b0": 2000.0}


@pytest.mark.parametrize("name", CURVES)
def test_each_curve_is_that_of_its_source_and_has_its_steepness(name):
    plain = random_fishery(3, curve=name)
    curve, biomass = curve_of(plain), plain.b0 * np.array([0.01, 0.2, 0.6, 1, 1.7])
    assert [*map(curve.recruitment, biomass)] == pytest.approx([*map(plain.recruits, biomass)])
    assert curve.recruitment(0.2 * plain.b0) == pytest.approx(curve.steepness * plain.fish.r0)


@pytest.mark.parametrize("spr", [0.7, 1.3])
@pytest.mark.parametrize("name", CURVES)
def test_the_equilibrium_replaces_itself_and_has_the_slope_of_a_difference(name, spr):
    curve = curve_of(random_fishery(3, curve=name))
    spawners = spr * curve.b0 / curve.r0
    recruits, slope = curve.equilibrium(spawners)
    assert curve.recruitment(recruits * spawners) == pytest.approx(recruits)
    low, high = (curve.equilibrium(spawners * (1 + step))[0] for step in (-1e-6, 1e-6))
    assert slope == pytest.approx((high - low) / (2e-6 * spawners), rel=1e-5, abs=1e-9)


@pytest.mark.parametrize(
    ("general", "special"),
    [(Shepherd, BevertonHolt), (SurvivalCurve, Ricker), (RickerPower, Ricker)],
)
def test_a_shape_of_one_gives_the_usual_curve(general, special):
    found = general(**SIZE, steepness=0.6, shape=1).recruitment(900)
    assert found == pytest.approx(special(**SIZE, steepness=0.6).recruitment(900))


def test_pups_of_a_vanishing_stock_die_less_by_the_stated_fraction():
    curve = SurvivalCurve.of_pups(**SIZE, z_fraction=0.4, shape=2)
    assert -math.log(curve.recruitment(1e-6) / 1e-6) == pytest.approx(0.6 * math.log(2000 / 300))


def test_a_hockey_stick_with_a_floor_has_an_equilibrium_below_its_breakpoint():
    curve = HockeyStick(**SIZE, breakpoint=0.5, floor=0.2)
    recruits, _ = curve.equilibrium(spawners := 0.3 * 2000 / 300)
    assert recruits == pytest.approx(300 * (0.2 + 0.8 * recruits * spawners / 1000))


def test_where_yield_rises_to_a_hockey_sticks_collapse_bmsy_is_its_breakpoint():
    unfished = 1 / -math.expm1(-0.2)
    curve = HockeyStick(r0=1, b0=unfished, breakpoint=0.4)
    stock = Equilibrium(
        natural_mortality=0.2,
        selectivity=np.ones(5),
        catch_weight=1,
        fecundity=1,
        stock_recruit=curve,
    )
    z = -math.log(1 - 1 / (0.4 * unfished))
    assert (stock.fmsy, stock.bmsy, stock.msy) == pytest.approx(
        (z - 0.2, 0.4 * unfished, 1 - 0.2 / z)
    )


@pytest.mark.parametrize(
    ("curve", "parameters", "message"),
    [
        (HockeyStick, {"breakpoint": 4000}, "as a fraction of B0"),
        (Shepherd, {"steepness": 0.9, "shape": 0.5}, "must be below 0.447"),
        (SurvivalCurve, {"steepness": 0.5, "shape": 0}, "shape must be above 0"),
    ],
)
def test_a_curve_that_cannot_be_is_refused(curve, parameters, message):
    with pytest.raises(InputError, match=message):
        curve(**SIZE, **parameters)
