"""Fishing rates as parameters, for a catch with an error."""

from dataclasses import replace

import numpy as np
import pytest

from estimators import CatchAtAge
from experiments import Stock, load_stock
from experiments.stocks.packed.packing import pack
from mse import Context, Streams
from operating_models import OperatingModel, Replicate
from operating_models.dynamics.replay import lived
from tests.estimators.catch_at_age import plain
from tests.estimators.catch_at_age.self_test import FISHING, STEEPNESS, M, lognormal, simulate
from tests.estimators.catch_at_age.test_model import CASES, settings_for, year_classes
from tests.numpy_model import central_differences

TOLD = {"natural_mortality": M, "steepness": STEEPNESS, "recruitment_sd": 0.5}
HARD = (0.1, 0.9, 0.9)


@pytest.fixture(scope="module")
def hard():
    truth = simulate(0, lognormal(0.5), HARD)
    return truth, CatchAtAge(**TOLD).fit(truth.observations)


@pytest.mark.parametrize("pope", [False, True])
@pytest.mark.parametrize("strained", [False, True])
def test_the_gradient_agrees_with_central_differences(pope, strained):
    """Of two fleets, one of which begins late."""
    case, rng = CASES["pope" if pope else "baranov"], np.random.default_rng(0)
    data = plain.simulate(year_classes(0.4), size=80, cv=0.2, rng=rng, **case).observations
    model = settings_for(case, catch_sd=0.1, max_exploitation_rate=0.6)._model(data)
    values = model.starting_values()
    values[model.data.named :] += rng.normal(0, 0.2, model.deviations)
    if strained:
        values[model.data.named + model.data.rates.place[20, 0]] = np.log(0.7 if pope else 4)
    gradient = np.zeros(len(values))
    type(model).likelihood(values, gradient, model.data)
    assert gradient == pytest.approx(central_differences(model.run, values), rel=1e-4, abs=1e-4)
    assert (model.stock(values) is None) == strained


@pytest.mark.parametrize("name", ["baranov", "pope"])
def test_data_with_no_noise_return_the_true_rates(name):
    truth = plain.simulate(**CASES[name])
    fit = settings_for(CASES[name], recruitment_sd=0, catch_sd=0.01).fit(truth.observations)
    assert fit.converged
    assert fit.yearly["fishing_mortality"][:-1] == pytest.approx(truth.rates.sum(axis=1), rel=2e-3)
    assert fit.estimate.past_biomass == pytest.approx(truth.spawning[:-1], rel=2e-3)


@pytest.mark.slow
def test_stocks_that_were_fished_hard_are_fitted_by_default():
    errors = []
    for seed in range(10):
        truth = simulate(seed, lognormal(0.5), HARD)
        found = (fit := CatchAtAge(**TOLD).fit(truth.observations)).quantities
        assert (fit.converged, found["catch_sd"]) == (True, 0.01)
        ratios = found["b0"] / truth.b0, found["depletion"] / truth.depletion, found["last_f"] / 0.9
        errors.append(np.log(ratios))
    assert (abs(np.mean(errors, axis=0)) < 3 * np.std(errors, axis=0) / np.sqrt(10)).all()
    assert np.std(errors, axis=0).max() < 0.4


def test_an_operating_model_replays_it(hard):
    truth, fit = hard
    stock = fit.draw(np.random.default_rng(0))
    assert lived(stock, stock.past_catch).numbers == pytest.approx(stock.numbers, rel=1e-3)
    assert stock.history.catch == pytest.approx(truth.observations.total_catch, rel=0.05)


def test_a_refit_from_last_year_is_quicker_and_finds_the_same_mode(hard):
    (truth, cold), estimator = hard, CatchAtAge(**TOLD)
    previous = estimator.estimate(truth.observations.through(2018), Context(year=2019, last_tac=0))
    warm = estimator.estimate(truth.observations, Context(year=2021, last_tac=0, previous=previous))
    assert warm.past_biomass == pytest.approx(cold.estimate.past_biomass, rel=1e-3)
    assert warm.memory.evaluations < cold.estimate.memory.evaluations / 3


def test_the_catch_is_exact_where_it_can_be_and_a_small_error_changes_little():
    data = simulate(0, lognormal(0.5), FISHING["light"]).observations
    exact, with_error = (CatchAtAge(**TOLD, catch_sd=sd).fit(data) for sd in (None, 0.01))
    assert "catch_sd" not in exact.quantities
    assert with_error.estimate.past_biomass == pytest.approx(exact.estimate.past_biomass, rel=2e-3)


def test_a_catch_with_a_large_error_is_not_taken_at_its_word():
    data = simulate(0, lognormal(0.5), FISHING["heavy"], size=2000).observations
    wrong = data.catch * np.where(data.years == 2000, 2.0, 1.0)[:, None]
    stock = CatchAtAge(**TOLD, catch_sd=0.3).fit(replace(data, catch=wrong)).stock()
    assert stock.history.catch[data.years == 2000] < 0.75 * wrong[data.years == 2000, 0]


def test_the_earlier_f_may_be_above_one_under_baranovs_equation():
    truth = plain.simulate(earlier_f=0.06)
    bounds = {
        equation: next(
            each.upper
            for each in CatchAtAge(start={}, catch_equation=equation)
            ._model(truth.observations)
            .parameters
            if each.name == "start.f"
        )
        for equation in ("baranov", "pope")
    }
    assert bounds == {"baranov": 3, "pope": 0.95}


def test_it_is_the_same_stock_when_packed(tmp_path):
    data = simulate(0, lognormal(0.5), (0.3, 1.3, 1.3)).observations
    stock = Stock(name="hard", observations=data, estimator=CatchAtAge(**TOLD), conditioning="mode")
    packed = load_stock(pack(stock, tmp_path / "packed", draws=1))
    replicate = Replicate(OperatingModel(stock=packed), Streams(0, 0), 1)
    biomass = stock.fit.estimate.past_biomass
    assert replicate.history.spawning_biomass == pytest.approx(biomass, rel=1e-3)
    weight = data.biology.weight[0].ravel()
    total = stock.fit._model.data.p.numbers[:-1] @ weight
    assert replicate.biomass("total")[:-1] == pytest.approx(total, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_hard_fished_stock_is_not_taken_for_an_unfished_one(seed):
    """With no deviations and M free, the exact fit can converge there."""
    truth = simulate(seed, lognormal(0.5), (0.3, 1.1, 1.1), stated_size=np.nan)
    fit = CatchAtAge(steepness=STEEPNESS, recruitment_sd=0).fit(truth.observations)
    assert fit.estimate.depletion < 0.2
