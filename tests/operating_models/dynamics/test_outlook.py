from dataclasses import replace

import numpy as np
import pytest

from mse import InputError
from mse.contracts.schedules import Outlook
from operating_models.given.fit import GivenFit
from tests.numpy_fishery import random_fishery
from tests.numpy_model import random_stock
from tests.operating_models.given.histories import curve_of, given, schedules_of
from tests.operating_models.stocks import STEADY, fished, replicate_of, three_fleets, with_a_past

PAST = random_fishery(0, pope=False, counts_discards=False, spawning_time=0.0)


def like(plain, m=1.0, eggs=1.0):
    return replace(plain, fish=replace(plain.fish, m=plain.fish.m * m), eggs=plain.eggs * eggs)


def outlook(plain):
    return Outlook(
        schedules=schedules_of(plain), f_share=plain.shares[None], stock_recruit=curve_of(plain)
    )


FUTURE, BENCHMARK = like(PAST, m=0.8), replace(like(PAST, eggs=1.2), contact=PAST.contact**2)
FIT = GivenFit(given(PAST, future=outlook(FUTURE), benchmark=outlook(BENCHMARK)))


def settled(stock, **settings):
    """The reference points, and the spawning biomass after long under a summed F of 0.05."""
    replicate = replicate_of(stock, 500, recruitment=STEADY, fishing_rate="summed", **settings)
    world, outcomes = fished(replicate, lambda truth: truth.catch_at(0.05))
    return world.truth().b0, world.truth().msy, outcomes[-1].spawning_biomass


@pytest.mark.parametrize(
    ("settings", "future", "reference"),
    [
        ({}, FUTURE, BENCHMARK),
        ({"future": "last_year"}, PAST, PAST),
        ({"reference_years": (2020, 2025)}, FUTURE, FUTURE),
    ],
)
def test_the_future_and_the_reference_points_are_the_assessments_unless_told_otherwise(
    settings, future, reference
):
    expected = reference.b0, reference.at_msy()[0], future.equilibrium(0.05)[1]
    assert settled(FIT, **settings) == pytest.approx(expected, rel=1e-6)


def test_a_forecast_has_its_own_rates_in_each_year_and_changes_act_on_them():
    own = outlook(FUTURE)
    m = PAST.fish.m * np.array([1.0, 1.1, 1.2])[:, None, None]
    own = replace(own, schedules=own.schedules._replace(natural_mortality=m))
    changes = {"natural_mortality": {"factor": 0.5, "start": 2013}}
    world, found = replicate_of(GivenFit(given(PAST, future=own)), 5, changes=changes).start(), []
    for _ in range(5):
        found.append(world.truth().forecast.natural_mortality[0] / PAST.fish.m[0, 0])
        world.advance(0.0)
    assert found == pytest.approx([1, 0.55, 0.6, 0.6, 0.6])


FACTORS = np.linspace(0.8, 1.35, 12)


def varying():
    """Each year of the history has its own factor on weight, maturity, M and selectivity."""
    plain, by_year = random_stock(1), FACTORS[:, None, None]
    fixed = with_a_past(plain)
    biology = replace(fixed.stock.biology, weight=plain.weight * by_year)
    return plain, fixed.altered(
        biology=biology,
        fecundity=biology.fecundity(biology.weight) * by_year,
        past_natural_mortality=plain.m * by_year,
        past_selectivity=(plain.selectivity * by_year)[:, None],
    )


def factors_in_the_future(years=300, **settings):
    """[year, (weight, maturity, M, selectivity)]"""
    plain, stock = varying()
    world, rows = replicate_of(stock, years, **settings).start(), []
    for _ in range(years):
        truth = world.truth()
        now = truth.forecast
        weight = now.weight[-1] / plain.weight[-1, -1]
        mature = truth.spawning_biomass / plain.spawning_biomass(now.numbers.reshape(plain.m.shape))
        m, selected = (
            now.natural_mortality[0] / plain.m[0, 0],
            now.selectivity / plain.selectivity.ravel(),
        )
        rows.append((weight, mature / weight, m, selected[-1]))
        world.advance(0.0)
    return np.array(rows).round(9)


def test_resampled_rates_come_from_one_of_the_stated_years_together_and_each_as_often():
    found = factors_in_the_future(resampled_years=(2002, 2005))
    values, counts = np.unique(found, axis=0, return_counts=True)
    assert values == pytest.approx(FACTORS[2:6, None] * np.ones(4))
    assert np.abs(counts - 75).max() < 4 * np.sqrt(300 * 0.25 * 0.75)


@pytest.mark.parametrize("place", range(4))
def test_one_rate_can_be_resampled_alone(place):
    name = ("weight", "maturity", "natural_mortality", "selectivity")[place]
    found = factors_in_the_future(30, resampled_years={name: (2000, 2001)})
    assert np.unique(found[:, place]) == pytest.approx(FACTORS[:2])
    unchanged = np.delete(factors_in_the_future(30), place, axis=1)
    assert np.delete(found, place, axis=1) == pytest.approx(unchanged)


def test_more_years_change_no_year_that_was_resampled():
    short, long = (factors_in_the_future(n, resampled_years=(2000, 2011)) for n in (5, 90))
    assert (short == long[:5]).all()


def test_reference_points_have_the_mean_of_the_resampled_years():
    plain, stock = varying()
    spans = dict.fromkeys(("natural_mortality", "selectivity"), (2000, 2002))
    truth = replicate_of(stock, 1, resampled_years=spans, weight_years=(2004, 2004)).start().truth()
    mean = replace(plain, m=plain.m * 0.85, selectivity=plain.selectivity * 0.85)
    at_target = mean.spawning_biomass(mean.per_recruit(truth.f_at_spr(0.4)))
    assert at_target / mean.spawning_biomass(mean.per_recruit(0)) == pytest.approx(0.4)


def test_a_regime_of_the_curve_is_not_taken_for_luck():
    curve = curve_of(PAST)
    poor = replace(curve, r0=curve.r0 / 2)
    history = given(PAST, np.log([1.0] * 6 + [0.5] * 6), past_stock_recruit=(curve,) * 6 + (poor,))
    assert GivenFit(history).draw(None).history.recruitment_deviation[3:] == pytest.approx(
        0, abs=1e-9
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"resampled_years": (1990, 2005)}, "resampled_years.weight: .* outside the history"),
        ({"resampled_years": (2000, 2005), "weight_years": (2000, 2005)}, "keep one"),
        ({"fishing_rate": "mean"}, "or the ages of a mean"),
        ({"fishing_rate": (2, 60)}, "give ages from"),
        ({"bycatch": {"shrimps": 0.1}}, "no fleet 'shrimps'"),
        ({"bycatch": {"seine": 0.1, "trawl": 0.1, "shrimp": 0.1}}, "leaves no fleet"),
        (
            {"bycatch": {"seine": 0.1}, "allocation": {"seine": 0.5, "trawl": 0.5}},
            "seine is bycatch",
        ),
    ],
)
def test_settings_that_cannot_be_are_refused_by_name(settings, message):
    with pytest.raises((InputError, ValueError), match=message):
        replicate_of(FIT, 1, **settings)


def test_bycatch_is_refused_under_popes_approximation():
    stock = GivenFit(given(random_fishery(0, pope=True)))
    with pytest.raises(InputError, match="needs Baranov's equation"):
        replicate_of(stock, 1, bycatch={"shrimp": 0.1})


def test_a_future_that_would_not_return_to_the_benchmarks_b0_is_a_doubt():
    level = FUTURE.b0 / BENCHMARK.b0
    assert FIT.doubts[0].startswith(f"the stock settles at {level:.2f} B0 with no fishing")
    assert not GivenFit(given(PAST, future=outlook(FUTURE), benchmark=outlook(FUTURE))).doubts


def test_bycatch_comes_out_of_the_tac_on_a_stock_that_had_no_discards():
    stock = three_fleets(random_stock(2))
    world = replicate_of(stock, 1, bycatch={"seine": 0.02}, tac_counts="with_bycatch").start()
    tac = 0.05 * stock.stock.stock_recruit.b0
    world.advance(tac)
    landings, discards = world.removals()
    assert discards > 0
    assert landings + discards == pytest.approx(tac)


def test_a_fleet_that_is_held_at_its_last_f_kills_the_same_share_whatever_the_new_selectivity():
    plain = replace(PAST, bycatch=np.zeros(3), shares=np.array([0.3, 0.6, 0.1]))
    history, changes = given(plain), {"selectivity": {"factor": 1.25}}
    world = replicate_of(GivenFit(history), 1, bycatch={"shrimp": "last"}, changes=changes).start()
    numbers = world.truth().forecast.numbers.reshape(plain.fish.m.shape)
    world.advance(0.0)
    killed = plain.landings_and_discards(numbers, history.f[-1] * [0, 0, 1])
    assert world.removals() == pytest.approx((0, np.sum(killed)))


def test_cpue_is_a_fleets_landings_over_its_f():
    plain = replace(PAST, landed_weight=np.sqrt(PAST.landed_weight))
    history, cpue = given(plain), {"cpue": {"start": 2000, "sd": 0, "selectivity": "trawl"}}
    found = replicate_of(GivenFit(history), 1, indices=cpue).start().observe().indices["cpue"]
    years = zip(history.numbers, history.f, strict=False)
    assert found.values == pytest.approx(
        [plain.landings_and_discards(n, f)[0][1] / f[1] for n, f in years]
    )
