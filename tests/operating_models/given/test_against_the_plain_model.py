from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from mse import Streams
from operating_models.dynamics.replay import lived
from operating_models.given.fit import GivenFit
from tests.numpy_fishery import random_fishery
from tests.operating_models.given.histories import FLEETS, PAST_F, given
from tests.operating_models.stocks import STEADY, fished, replicate_of

SEEDS = range(28)


def luck(seed):
    return np.append(0, np.random.default_rng(seed).normal(0, 0.3, 11))


def small_catches(plain, seed, years=8):
    return np.random.default_rng(seed).uniform(0, 1, years) * plain.equilibrium(0.05)[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_past_and_a_projection_agree_with_the_plain_model(seed):
    plain = random_fishery(seed)
    fit, catches = GivenFit(given(plain, luck(seed))), small_catches(plain, seed)
    replicate = replicate_of(fit, 8, max_f=20)
    world = replicate.start()
    outcomes = [world.advance(each) for each in catches]

    deviations = [*luck(seed), *(each.recruitment_deviation for each in outcomes)]
    numbers, f, spawning = plain.live(deviations, summed_f=PAST_F, catches=catches)
    past = replicate.history
    for name, expected in {
        "spawning_biomass": spawning,
        "recruitment": numbers[:-1, :, 0].sum(axis=1),
        "fishing_mortality": [plain.reported_f(each) for each in f],
    }.items():
        found = [*getattr(past, name), *(getattr(each, name) for each in outcomes)]
        assert found == pytest.approx(expected, rel=1e-9), name
    by_fleet = [plain.counted(*year) for year in zip(numbers, f, strict=False)]
    assert world.observe().catch == pytest.approx(np.array(by_fleet), rel=1e-9)
    age = plain.fish.recruit_age
    assert past.recruitment_deviation[age + 1 :] == pytest.approx(luck(seed)[age + 1 :], abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_reference_points_are_the_plain_models(seed):
    plain = random_fishery(seed)
    truth = replicate_of(GivenFit(given(plain)), 1).start().truth()
    msy, bmsy, fmsy = plain.at_msy()
    assert truth.b0 == pytest.approx(plain.b0, rel=1e-9)
    assert truth.msy == pytest.approx(msy, rel=1e-6)
    assert (truth.fmsy, truth.bmsy) == pytest.approx((fmsy, bmsy), rel=1e-5)

    def spr(summed):
        f = plain.fleets_at(summed)
        return plain.spawners(plain.per_recruit(f), f) * plain.fish.r0 / plain.b0

    at_60 = plain.equilibrium(brentq(lambda f: spr(f) - 0.6, 0, plain.highest, xtol=1e-14))
    assert truth.f_at_spr(0.6) == pytest.approx(at_60[2], rel=1e-8)


@pytest.mark.parametrize("seed", range(14))
def test_a_target_rate_is_realised_and_the_stock_settles_at_it_under_an_allocation(seed):
    plain = random_fishery(seed, curve="beverton_holt")
    allocation = dict(zip(FLEETS, (0.3, 0.7), strict=False))
    replicate = replicate_of(GivenFit(given(plain)), 400, recruitment=STEADY, allocation=allocation)
    first = replicate.start().truth()
    f = first.f_at_spr(0.6)
    world, outcomes = fished(replicate, lambda truth: truth.catch_at(f))
    assert outcomes[-1].fishing_mortality == pytest.approx(f, rel=1e-6)
    assert outcomes[-1].spawning_biomass == pytest.approx(
        first.forecast.biomass_at_spr(0.6), rel=1e-5
    )
    assert world.observe().catch[-1] / outcomes[-1].catch == pytest.approx([0.3, 0.7, 0])


@pytest.mark.parametrize("seed", range(14))
def test_dynamic_b0_has_the_same_luck_in_recruitment_and_survival_and_no_fishing(seed):
    plain = random_fishery(seed)
    count = len(plain.fish.ages)
    past_noise = np.exp(np.random.default_rng(seed).normal(0, 0.1, (12, count)))
    history = given(plain, luck(seed), past_noise, survival_sd=0.1)
    fit = GivenFit(replace(history, unfished_numbers=history.numbers[0]))
    replicate, catches = replicate_of(fit, 6), small_catches(plain, seed, 6)
    world, dynamic, outcomes = replicate.start(), [], []
    for catch in catches:
        dynamic.append(world.truth().dynamic_b0)
        outcomes.append(world.advance(catch))

    normal = [
        Streams(3, 0).generator("survival", y).standard_normal(count) for y in replicate.years
    ]
    noise = [*past_noise, *np.exp(0.1 * np.array(normal) - 0.1**2 / 2)]
    deviations = [*luck(seed), *(each.recruitment_deviation for each in outcomes)]
    spawning = plain.live(deviations, summed_f=PAST_F, catches=catches, noise=noise)[2]
    assert [each.spawning_biomass for each in outcomes] == pytest.approx(spawning[12:], rel=1e-9)
    closed = replace(plain, bycatch=0 * plain.bycatch)
    unfished = closed.live(deviations, summed_f=np.zeros(18), noise=noise)[2]
    assert dynamic == pytest.approx(unfished[12:], rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_operating_model_may_count_catch_and_f_in_other_terms_than_the_stock(seed):
    plain = random_fishery(seed, pope=False, bycatch=np.zeros(3), shares=np.array([0.3, 0.6, 0.1]))
    first = plain.fish.recruit_age
    other = replace(plain, counts_discards=not plain.counts_discards, rate=(first + 1, first + 3))
    settings = {"tac_counts": given(other).catch_counts, "fishing_rate": other.rate}
    replicate = replicate_of(GivenFit(given(plain)), 1, **settings)
    numbers, f, _ = other.live(np.zeros(12), summed_f=PAST_F)
    by_fleet = np.array([other.counted(*year) for year in zip(numbers, f, strict=False)])
    assert replicate.start().observe().catch == pytest.approx(by_fleet)
    assert replicate.history.catch == pytest.approx(by_fleet.sum(axis=1))
    assert replicate.history.fishing_mortality == pytest.approx([other.reported_f(e) for e in f])
    assert replicate.start().truth().fmsy == pytest.approx(other.at_msy()[2], rel=1e-5)


def test_a_fleet_that_is_made_bycatch_goes_on_killing_when_the_fishery_is_closed():
    plain = random_fishery(0, pope=False, bycatch=np.zeros(3), shares=np.array([0.3, 0.6, 0.1]))
    replicate = replicate_of(
        GivenFit(given(plain)), 400, recruitment=STEADY, bycatch={"shrimp": 0.03}
    )
    world, outcomes = fished(replicate, 0.0)
    closed = replace(plain, bycatch=np.array([0, 0, 0.03]), shares=np.array([1, 2, 0]) / 3)
    assert outcomes[-1].spawning_biomass == pytest.approx(closed.equilibrium(0)[1], rel=1e-6)
    assert (outcomes[-1].catch, outcomes[-1].fishing_mortality) == (0, 0)
    assert world.truth().b0 == pytest.approx(plain.b0)
    assert world.truth().msy == pytest.approx(closed.at_msy()[0], rel=1e-6)
    assert not world.observe().catch[:, 2].any()


def with_counted_bycatch(seed):
    bycatch, shares = np.array([0, 0, 0.01]), np.array([0.4, 0.6, 0])
    return random_fishery(seed, pope=False, bycatch=bycatch, shares=shares, counts_bycatch=True)


@pytest.mark.parametrize("seed", range(10))
def test_bycatch_that_counts_comes_out_of_the_tac_and_is_part_of_msy(seed):
    plain = with_counted_bycatch(seed)
    fit = GivenFit(given(replace(plain, counts_bycatch=False)))
    world = replicate_of(fit, 8, recruitment=STEADY, tac_counts="with_bycatch").start()
    truth, (msy, bmsy, fmsy) = world.truth(), plain.at_msy()
    assert (truth.msy, truth.bmsy, truth.fmsy) == pytest.approx((msy, bmsy, fmsy), rel=1e-5)
    catches = [0.0, *small_catches(plain, seed, 7)]
    outcomes = [world.advance(each) for each in catches]
    numbers, f, _ = plain.live(np.zeros(20), summed_f=PAST_F, catches=catches)
    by_fleet = np.array([plain.counted(*year) for year in zip(numbers, f, strict=False)])
    assert world.observe().catch == pytest.approx(by_fleet, rel=1e-9)
    assert [each.catch for each in outcomes] == pytest.approx(by_fleet[12:].sum(axis=1), rel=1e-9)
    assert outcomes[0].catch > 0


@pytest.mark.parametrize("allocation", [{}, {"seine": 0.3, "trawl": 0.7}])
def test_a_target_rate_is_realised_beside_bycatch_that_counts(allocation):
    fit = GivenFit(given(replace(with_counted_bycatch(0), spawning_time=0.0)))
    _, outcomes = fished(replicate_of(fit, 3, allocation=allocation), lambda t: t.catch_at(0.07))
    assert [each.fishing_mortality for each in outcomes] == pytest.approx([0.07] * 3, rel=1e-9)


def test_a_replayed_history_counts_its_bycatch_as_a_given_one_does():
    drawn = GivenFit(given(with_counted_bycatch(1), luck(1))).draw(None)
    replayed = lived(replace(drawn, past_numbers=None), drawn.past_catch)
    assert replayed.past_catch == pytest.approx(drawn.past_catch, rel=1e-9)
