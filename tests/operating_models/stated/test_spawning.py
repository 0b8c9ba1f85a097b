import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from mse import InputError
from mse.population.stock_recruit import CURVES
from operating_models.stated.curves import StatedCurve
from tests.operating_models.stated.stocks import (
    AGES,
    MATURITY,
    SELECTIVITY,
    SEXES,
    WEIGHT,
    YEARS,
    M,
    beverton_holt,
    drawn,
    plain_years,
    stated,
    unfished,
)
from tests.operating_models.stocks import replicate_of

PUPS = np.linspace(2, 9, 15)
F = np.linspace(0.1, 0.6, 20)
FISHED = {"f": F.tolist(), "depletion": None}
F_AT_AGE = F[:, None, None] * SELECTIVITY
PER_RECRUIT = unfished() @ (WEIGHT * MATURITY / 2)


@pytest.mark.parametrize(
    ("fecundity", "eggs"),
    [(None, WEIGHT), (PUPS.tolist(), PUPS), ({"a": 300, "b": 1.2}, 300 * WEIGHT**1.2)],
)
@pytest.mark.parametrize("biology", [{}, SEXES])
def test_b0_and_depletion_hold_at_any_spawning_time_sex_ratio_and_fecundity(
    biology, fecundity, eggs
):
    stock = stated(biology, fecundity=fecundity, spawning_time=0.4, female_fraction=0.7)
    replicate, per_fish = replicate_of(stock, 1), 0.7 * eggs * MATURITY
    r0 = 50_000 / (unfished() @ per_fish * np.exp(-0.4 * M))
    f = replicate.history.fishing_mortality[:, None, None] * SELECTIVITY
    spawning = plain_years(r0, np.concatenate([f, f[-1:]]), None, per_fish, 0.4)[1]
    truth = replicate.start().truth()
    assert (truth.b0, truth.depletion, spawning[-1]) == pytest.approx((50_000, 0.35, 17_500))
    assert replicate.true_values["r0"] == pytest.approx(r0)
    assert replicate.history.spawning_biomass == pytest.approx(spawning[:-1])


def test_an_assessors_spawning_biomass_is_in_the_unit_of_fecundity():
    biology = replicate_of(stated(fecundity=PUPS.tolist()), 1).start().observe().biology
    assert biology.fecundity(biology.weight[-1])[0] == pytest.approx(PUPS * MATURITY / 2)


def relative(shape):
    return lambda spawners: 50_000 / PER_RECRUIT * shape(spawners / 50_000)


@pytest.mark.parametrize(
    ("curve", "steepness", "shape"),
    [
        ("constant", None, lambda d: 1),
        ("flat_topped", 0.7, beverton_holt(1, 1)),
        ({"kind": "ricker", "steepness": 1.5}, None, lambda d: d * 7.5 ** (1.25 * (1 - d))),
        (
            {"kind": "hockey_stick", "breakpoint": 0.6, "floor": 0.1},
            None,
            lambda d: min(0.1 + 0.9 * d / 0.6, 1),
        ),
        ({"kind": "shepherd", "shape": 2}, 0.8 / 1.12, lambda d: 4 * d / (1 + 3 * d**2)),
        ({"kind": "survival", "shape": 2}, 0.2 * np.exp(0.96), lambda d: d * np.exp(1 - d**2)),
    ],
)
def test_each_curve_takes_its_own_parameters(curve, steepness, shape):
    stock = drawn(stock_recruit=curve, steepness=steepness, **FISHED)
    spawning = plain_years(50_000 / PER_RECRUIT, F_AT_AGE, [relative(shape)])[1]
    assert stock.history.spawning_biomass == pytest.approx(spawning)


def test_every_curve_can_be_stated():
    assert set(StatedCurve.model_fields["kind"].annotation.__args__) == set(CURVES)


def test_the_survival_curve_of_pups_is_taylors():
    curve = {"kind": "survival", "z_fraction": 0.4, "shape": 2}
    made = drawn(stock_recruit=curve, steepness=None, fecundity=PUPS.tolist()).stock_recruit
    z0 = np.log(unfished() @ (PUPS * MATURITY / 2))
    assert made.recruitment(15_000) == pytest.approx(15_000 * np.exp(-z0 + 0.4 * z0 * (1 - 0.09)))


def test_each_draw_takes_one_of_a_list_of_curves_by_their_weights():
    stick = {"kind": "hockey_stick", "breakpoint": {"lower": 0.1, "upper": 0.3}, "weight": 3}
    stock = stated(stock_recruit=["ricker", stick], **FISHED)
    curves = [stock.draw(np.random.default_rng(n)).stock_recruit for n in range(200)]
    breaks = [each.breakpoint for each in curves if isinstance(each, CURVES["hockey_stick"])]
    assert {each.steepness for each in curves if isinstance(each, CURVES["ricker"])} == {0.7}
    assert stats.binomtest(len(breaks), 200, 0.75).pvalue > 0.001
    assert stats.kstest(breaks, stats.uniform(0.1, 0.2).cdf).pvalue > 0.001


REGIMES = {
    "warm": {"years": [2001, 2005], "r0_factor": 2},
    "cold": {"years": [2013, 2020], "r0_factor": 0.5, "steepness": 0.4},
}


@pytest.mark.parametrize(("future", "factor"), [(None, 0.5), ("none", 1), ("warm", 2)])
def test_regimes_have_their_own_curves_and_b0_is_that_of_the_future(future, factor):
    replicate = replicate_of(stated(regimes=REGIMES, future_regime=future, depletion=0.2), 1)
    b0 = 50_000 / factor * np.select([YEARS <= 2005, YEARS >= 2013], [2, 0.5], 1)
    steepness = np.where(YEARS >= 2013, 0.4, 0.7)
    curves = [beverton_holt(b / PER_RECRUIT, b, h) for b, h in zip(b0, steepness, strict=True)]
    f = replicate.history.fishing_mortality[:, None, None] * SELECTIVITY
    spawning = plain_years(b0[0] / PER_RECRUIT, f, curves)[1]
    truth = replicate.start().truth()
    assert replicate.history.spawning_biomass == pytest.approx(spawning)
    assert (truth.b0, truth.depletion) == pytest.approx((50_000, 0.2))
    assert replicate.true_values["steepness"] == (0.7 if future else 0.4)


def test_noise_in_survival_is_in_the_history_with_the_stated_sd_and_a_mean_of_one():
    stock, ratios = stated(survival_sd=0.2, unfished_years=10), []
    for number in range(10):
        one = stock.draw(np.random.default_rng(number))
        numbers = one.past_numbers[:, 0]
        left = numbers * np.exp(-M - one.past_f * SELECTIVITY)
        ratios.append(numbers[1:, 1:-1] / left[:-1, :-2])
        assert numbers[0, 1:] / one.stock_recruit.r0 != pytest.approx(unfished()[1:], rel=0.05)
    # Of 2,470 values, the mean has a standard error of 0.004, and the SD of 0.003.
    assert np.mean(ratios) == pytest.approx(1, abs=0.013)
    assert np.log(ratios).std() == pytest.approx(0.2, abs=0.01)
    assert replicate_of(stock, 1).start().truth().depletion == pytest.approx(0.35)


def test_values_that_cannot_go_together_are_drawn_again():
    # Shepherd's steepness must be below 5^(shape − 1).
    curve = {"kind": "shepherd", "shape": {"lower": 0.8, "upper": 1.2}}
    stock = stated(stock_recruit=curve, steepness={"lower": 0.4, "upper": 0.99}, **FISHED)
    curves = [stock.draw(np.random.default_rng(n)).stock_recruit for n in range(100)]
    assert all(each.steepness < 5 ** (each.shape - 1) for each in curves)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"steepness": None}, "steepness is missing"),
        ({"steepness": 1.2}, "Beverton-Holt's is at most 1"),
        ({"stock_recruit": "constant"}, "steepness is not used"),
        ({"stock_recruit": []}, "empty list"),
        ({"stock_recruit": "shepherd"}, "shape = ..."),
        ({"stock_recruit": "hocky_stick"}, "hockey_stick"),
        ({"stock_recruit": {"kind": "ricker", "floor": 0.1}}, "has no floor"),
        ({"stock_recruit": {"kind": "shepherd", "shape": 0.5}}, "must be below 0.447"),
        (
            {
                "stock_recruit": {"kind": "survival", "shape": 2, "z_fraction": 0.3},
                "steepness": None,
            },
            "needs fecundity",
        ),
        ({"regimes": REGIMES, "future_regime": "cool"}, "Choose from: cold, none, warm"),
        ({"regimes": REGIMES | {"mild": {"years": [2005, 2006]}}}, "both have the year 2005"),
        ({"regimes": {"late": {"years": [2010, 2030]}}}, "history runs from 2001 to 2020"),
        ({"regimes": {"idle": {"r0_factor": 2}}}, "needs years"),
        ({"regimes": REGIMES, "stock_recruit": "constant", "steepness": None}, "has none"),
        ({"fecundity": [0] * len(AGES)}, "zero at every age"),
    ],
)
def test_spawning_that_cannot_be_is_refused(changes, message):
    with pytest.raises((InputError, ValidationError), match=message):
        stated(**changes)


@pytest.mark.parametrize(
    ("fecundity", "factor"), [(None, 0.8), (PUPS.tolist(), 1), ({"a": 300, "b": 1.5}, 0.8**1.5)]
)
def test_a_change_of_growth_moves_fecundity_as_it_was_stated_to_follow_weight(fecundity, factor):
    stock = stated({}, fecundity=fecundity)
    before, after = (
        replicate_of(stock, 1, changes={"growth": {"factor": each}}).start().truth()
        for each in (1.0, 0.8)
    )
    assert after.spawning_biomass / before.spawning_biomass == pytest.approx(factor)
