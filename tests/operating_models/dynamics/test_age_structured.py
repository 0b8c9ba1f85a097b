from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments import load_stock
from mse import Streams
from operating_models import Lognormal, OperatingModel
from operating_models.dynamics.replay import lived
from operating_models.replicate import Replicate
from tests.numpy_model import random_stock
from tests.operating_models.stocks import (
    START,
    STEADY,
    fished,
    replicate_of,
    three_fleets,
    with_a_past,
)

SEEDS = st.integers(0, 10**6)
EQUATIONS = ["baranov", "pope"]
ALLOCATION = {"seine": 0.2, "trawl": 0.79, "line": 0.01}


def numbers_of(world):
    return world.truth().forecast.numbers


@given(SEEDS)
def test_a_projection_agrees_with_the_plain_model(seed):
    plain, rng = random_stock(seed), np.random.default_rng(seed)
    past = rng.normal(0, 0.3, 12)
    catch = rng.uniform(0, 0.03, 15) * plain.b0
    world = replicate_of(with_a_past(plain, past), 15, max_f=20).start()
    outcomes = [world.advance(each) for each in catch]

    deviations = [*past[:-1], *(each.recruitment_deviation for each in outcomes), 0]
    numbers, spawning, f = plain.project([0.03 * plain.b0] * 12 + list(catch), deviations)
    assert [each.spawning_biomass for each in outcomes] == pytest.approx(spawning[12:-1], rel=1e-9)
    assert [each.fishing_mortality for each in outcomes] == pytest.approx(f[12:], rel=1e-9)
    assert [each.recruitment for each in outcomes] == pytest.approx(numbers[12:-1, :, 0].sum(1))
    for kind, seen in ("total", 1), ("vulnerable", plain.selectivity):
        expected = (numbers * plain.weight * seen).sum(axis=(1, 2))
        assert world.biomass(kind)[:-1] == pytest.approx(expected[:-1], rel=1e-9)


@given(SEEDS)
def test_dynamic_b0_is_the_plain_model_with_the_same_luck_and_no_catch(seed):
    plain, past = random_stock(seed), np.random.default_rng(seed).normal(0, 0.3, 12)
    world, found, deviations = replicate_of(with_a_past(plain, past), 9).start(), [], [*past[:-1]]
    for _ in range(9):
        found.append(world.truth().dynamic_b0)
        deviations.append(world.advance(0.05 * plain.b0).recruitment_deviation)
    assert found == pytest.approx(plain.project([0] * 20, deviations)[1][12:], rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_reference_points_are_the_plain_models(seed):
    plain = random_stock(seed)
    truth, (fmsy, msy) = replicate_of(with_a_past(plain), 1).start().truth(), plain.msy()
    bmsy = plain.spawning_biomass(plain.settled(fmsy))
    assert (truth.b0, truth.msy) == pytest.approx((plain.b0, msy), rel=1e-9)
    assert (truth.fmsy, truth.bmsy) == pytest.approx((fmsy, bmsy), rel=1e-5)


@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize("seed", range(5))
def test_with_no_noise_no_fishing_settles_at_b0(seed, equation):
    stock = with_a_past(random_stock(seed)).altered(catch_equation=equation)
    world, _ = fished(replicate_of(stock, 400, recruitment=STEADY), 0.0)
    assert world.truth().depletion == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("allocation", [{}, ALLOCATION])
@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize("seed", range(4))
def test_with_no_noise_fmsy_settles_at_bmsy_and_msy_and_no_other_f_does_better(
    seed, equation, allocation
):
    stock = three_fleets(random_stock(seed), catch_equation=equation)
    replicate = replicate_of(stock, 400, recruitment=STEADY, allocation=allocation, max_f=20)
    below, at, above = (
        fished(replicate, lambda truth, k=k: truth.catch_at(k * truth.fmsy))[1][-1]
        for k in (0.98, 1, 1.02)
    )
    truth = replicate.start().truth()
    assert (at.spawning_biomass, at.catch) == pytest.approx((truth.bmsy, truth.msy), rel=1e-3)
    assert at.fishing_mortality == pytest.approx(truth.fmsy, rel=1e-9)
    assert at.catch > max(below.catch, above.catch)


def test_a_fleet_that_cannot_find_its_share_holds_back_the_others_at_any_f():
    stock = three_fleets(random_stock(1))
    truth = replicate_of(stock, 1, allocation={"trawl": 0.5, "line": 0.5}).start().truth()
    assert truth.fmsy == pytest.approx(20)
    with pytest.raises(ValueError, match="no fishing rate brings the SPR down"):
        truth.f_at_spr(0.3)


def test_an_spr_target_holds_under_an_allocation():
    plain = random_stock(1)
    replicate = replicate_of(three_fleets(plain), 400, recruitment=STEADY, allocation=ALLOCATION)
    forecast = replicate.start().truth().forecast
    f = forecast.f_at_spr(0.6)
    last = fished(replicate, lambda truth: truth.catch_at(f))[1][-1]
    assert last.spawning_biomass / last.recruitment == pytest.approx(0.6 * plain.b0 / plain.r0)
    assert last.spawning_biomass == pytest.approx(forecast.biomass_at_spr(0.6))


def test_the_bundled_hake_settles_at_its_own_reference_points(hake):
    replicate = replicate_of(hake, 300, recruitment=STEADY)
    assert fished(replicate, 0.0)[0].truth().depletion == pytest.approx(1, rel=1e-3)
    world, outcomes = fished(replicate, lambda truth: truth.catch_at(truth.fmsy))
    assert world.truth().b_over_bmsy == pytest.approx(1, rel=1e-3)
    assert outcomes[-1].catch == pytest.approx(world.truth().msy, rel=1e-3)


def test_pope_takes_the_catch_at_the_middle_of_the_year():
    plain = random_stock(2)
    world = replicate_of(with_a_past(plain).altered(catch_equation="pope"), 1).start()
    at_mid_year = numbers_of(world).reshape(plain.m.shape) * np.exp(-plain.m / 2)
    outcome = world.advance(0.2 * (at_mid_year * plain.selectivity * plain.weight).sum())
    left = at_mid_year * (1 - 0.2 * plain.selectivity) * np.exp(-plain.m / 2)
    assert outcome.fishing_mortality == pytest.approx(0.2)
    assert numbers_of(world).reshape(plain.m.shape)[:, 1:-1] == pytest.approx(left[:, :-2])


@given(
    SEEDS,
    st.lists(
        st.one_of(st.just(0.0), st.floats(1e-9, 1), st.floats(1, 100)), min_size=8, max_size=8
    ),
    st.sampled_from(EQUATIONS),
    st.booleans(),
)
def test_under_any_tac_fish_are_conserved_and_each_fleet_takes_its_share(
    seed, tacs, equation, allocated
):
    # Every fish weighs 1 kg in the catch, so that tonnes count thousands of fish.
    plain = random_stock(seed)
    plain = replace(plain, m=np.full_like(plain.m, 0.2))
    stock = three_fleets(
        plain, catch_equation=equation, catch_weight=np.ones((1, 3, *plain.m.shape))
    )
    world = replicate_of(stock, 8, allocation=ALLOCATION if allocated else {}).start()
    for multiple in tacs:
        before = numbers_of(world).reshape(plain.m.shape)
        outcome = world.advance(tac := multiple * max(before.sum(), world.biomass("total")[-1]))
        after, by_fleet = numbers_of(world).reshape(plain.m.shape), world.observe().catch[-1]

        assert np.isfinite([*outcome, *after.ravel(), *by_fleet]).all()
        assert min(after.min(), by_fleet.min(), outcome.spawning_biomass) >= 0
        assert by_fleet.sum() == pytest.approx(outcome.catch)
        assert outcome.catch == tac or (outcome.catch < tac and multiple > 0.01)
        assert outcome.fishing_mortality <= 3 or equation == "pope"
        if allocated:
            shares = np.array(list(ALLOCATION.values()))
            assert by_fleet == pytest.approx(outcome.catch * shares, rel=1e-6)
        survivors = after[:, 1:].sum()
        if equation == "pope":
            natural = before.sum() * (1 - np.exp(-0.1)) + survivors * (np.exp(0.1) - 1)
            assert survivors + natural + outcome.catch == pytest.approx(before.sum(), rel=1e-9)
        else:
            # Of each class that is not the plus group or joining it, deaths divide as M to F.
            z = -np.log(after[:, 1:-1] / before[:, :-2])
            fished_younger = (before[:, :-2] * (1 - np.exp(-z)) * (1 - 0.2 / z)).sum()
            deaths_older = before[:, -2:].sum() - after[:, -1].sum()
            assert (outcome.catch - fished_younger) / before.sum() >= -1e-9
            assert outcome.catch - fished_younger <= deaths_older


@given(SEEDS, st.floats(0, 100))
def test_baranov_deaths_are_the_catch_and_natural_deaths(seed, multiple):
    plain = random_stock(seed)
    stock = three_fleets(plain)
    world = replicate_of(stock, 1).start()
    before = numbers_of(world).reshape(plain.m.shape)
    outcome = world.advance(multiple * world.biomass("total")[-1])

    f = outcome.fishing_mortality * stock.stock.f_share[:, None, None] * stock.stock.selectivity
    z = plain.m + f.sum(axis=0)
    caught, natural = (before * rate / z * (1 - np.exp(-z)) for rate in (f, plain.m))
    survivors = numbers_of(world).reshape(plain.m.shape)[:, 1:].sum()
    assert world.observe().catch[-1] == pytest.approx((caught * plain.weight).sum(axis=(1, 2)))
    assert survivors + caught.sum() + natural.sum() == pytest.approx(before.sum(), rel=1e-12)


@pytest.mark.parametrize(("equation", "most"), [("baranov", 1.5), ("pope", 1 - np.exp(-1.5))])
def test_a_tac_beyond_the_stock_is_cut_at_the_maximum_f(equation, most):
    plain = random_stock(3, steepness=0.3)
    stock = with_a_past(plain).altered(catch_equation=equation)
    world, outcomes = fished(replicate_of(stock, 600, max_f=1.5), 1e300)
    peak = plain.selectivity.max() if equation == "pope" else 1
    assert outcomes[0].fishing_mortality * peak == pytest.approx(most)
    assert np.isfinite(outcomes).all()
    assert 0 <= world.truth().depletion < 1e-6


def test_a_fleet_with_no_allocation_takes_nothing():
    stock = three_fleets(random_stock(1))
    world, _ = fished(replicate_of(stock, 2, allocation={"line": 1}), 5.0)
    assert world.observe().catch[-1] == pytest.approx([0, 0, 5])


def test_depensation_cuts_recruitment_only_below_its_threshold():
    plain = random_stock(4, recruit_age=1, ricker=False)
    replicate = replicate_of(with_a_past(plain), 25, recruitment=STEADY, depensation=0.2)
    _, outcomes = fished(replicate, lambda truth: truth.catch_at(1.5))
    parents = np.array([each.spawning_biomass for each in outcomes[:-1]])
    expected = plain.curve()(parents) * np.minimum(parents / plain.b0 / 0.2, 1)
    assert parents.min() < 0.1 * plain.b0 < 0.2 * plain.b0 < parents.max()
    assert [each.recruitment for each in outcomes[1:]] == pytest.approx(expected)


def test_bmsy_is_never_below_the_threshold_of_depensation():
    stock = with_a_past(random_stock(4, ricker=False, steepness=0.95))
    usual, raised = (replicate_of(stock, 1, depensation=d).start().truth() for d in (0.01, 0.4))
    assert usual.bmsy == replicate_of(stock, 1).start().truth().bmsy < 0.3 * usual.b0
    assert raised.bmsy == pytest.approx(0.4 * raised.b0)
    assert raised.fmsy < usual.fmsy


def test_true_values_and_generation_time():
    plain = random_stock(0)
    shape = plain.m.shape
    plain = replace(
        plain, m=np.full(shape, 0.1), weight=np.ones(shape), maturity=1.0 * (plain.ages >= 5)
    )
    replicate = replicate_of(with_a_past(plain).altered(parameters={"rho": 0.3}), 1)
    expected = {"natural_mortality": 0.1, "steepness": plain.steepness, "r0": plain.r0, "rho": 0.3}
    assert {name: replicate.true_values[name] for name in expected} == pytest.approx(expected)
    assert replicate.generation_time == pytest.approx(5 + 1 / (np.exp(0.1) - 1))


@pytest.mark.parametrize("number", range(3))
def test_the_operating_model_replays_the_tinss_fit_that_it_came_from(hake, number):
    streams = Streams(1, number)
    drawn = hake.draw(streams.generator("stock"))
    model = OperatingModel(stock=hake, recruitment=Lognormal(sd=0))
    replicate = Replicate(model, streams, 1)
    replayed = replicate._stock.replayed
    assert replayed.spawning_biomass[:-1] == pytest.approx(
        drawn.history.spawning_biomass, rel=1e-11
    )
    assert replayed.f[:, 0] == pytest.approx(drawn.history.fishing_mortality, rel=1e-11)
    assert replayed.numbers[-1, 1:] == pytest.approx(drawn.numbers[0, 1:], rel=1e-11)
    assert numbers_of(replicate.start())[1:].tolist() == drawn.numbers[0, 1:].tolist()


@pytest.mark.parametrize(
    ("files", "settings"),
    [
        ("yellowmouth-2021/run75", {}),
        ("pop-3cd-2012/pop-3CD-20.txt", {"added_sd": 0.2, "reweight": "francis"}),
    ],
)
def test_the_operating_model_replays_its_catch_at_age_fit(external, files, settings):
    tables = {"imported": str(external / files), "estimator": settings, "conditioning": "mode"}
    stock = load_stock(tables)
    drawn, fitted = stock.fit.stock(), stock.fit.estimate
    replayed = lived(drawn, stock.observations.catch)
    for name in ("spawning_biomass", "recruitment", "fishing_mortality"):
        expected = getattr(drawn.history, name)
        assert getattr(replayed.history, name) == pytest.approx(expected, rel=1e-11)
    assert replayed.numbers[:, 1:] == pytest.approx(drawn.numbers[:, 1:], rel=1e-11)
    truth = replicate_of(stock, 1).start().truth()
    for name in ("spawning_biomass", "b0", "bmsy", "fmsy", "msy"):
        assert getattr(truth, name) == pytest.approx(getattr(fitted, name), rel=1e-9)

    exact = {name: {"sd": 0} for name in stock.observations.indices}
    simulated = replicate_of(stock, 1, history="simulated", indices=exact).start().observe()
    for residuals in stock.fit.residuals:
        if residuals.kind == "index":
            assert simulated.indices[residuals.series].values == pytest.approx(residuals.expected)


def test_procedures_share_a_replicate_without_touching_one_another():
    replicate = replicate_of(
        with_a_past(random_stock(1)), 6, indices={"s": {"start": START - 5, "sd": 0.2}}
    )
    first, outcomes = fished(replicate, 10.0)
    fished(replicate, 1e9)
    again, repeated = fished(replicate, 10.0)
    assert repeated == outcomes
    assert (again.observe().indices["s"].values == first.observe().indices["s"].values).all()
