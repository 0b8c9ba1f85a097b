"""The SD of recruitment, the mean that B0 rests on, and the year classes before the first catch."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar

from estimators import CatchAtAge
from estimators.inference.laplace import hessian
from estimators.inference.objective import objective
from mse import Context
from tests.estimators.catch_at_age.self_test import (
    FISHING,
    STEEPNESS,
    M,
    episodic,
    lognormal,
    simulate,
)

TOLD = {"natural_mortality": M, "steepness": STEEPNESS}


def failures(rng, count):
    """One year in five has a tenth of the recruits. The factor has mean one."""
    return lognormal(0.5)(rng, count) + np.log(np.where(rng.random(count) < 0.2, 0.1, 1) / 0.82)


def assert_no_bias(log_errors, beyond=0.0):
    assert abs(np.mean(log_errors)) < beyond + 3 * np.std(log_errors) / np.sqrt(len(log_errors))


@pytest.mark.parametrize("sd", [0.4, 1.3])
def test_the_sd_of_recruitment_is_found(sd):
    truths = (simulate(seed, lognormal(sd), FISHING["light"]) for seed in range(8))
    fits = [CatchAtAge(**TOLD).fit(each.observations) for each in truths]
    assert all(fit.converged for fit in fits)
    # The default prior pulls it by up to 3% towards its mode, against 55 year classes.
    assert_no_bias([np.log(fit.quantities["recruitment_sd"] / sd) for fit in fits], beyond=0.03)


@pytest.mark.slow
def test_the_sd_is_the_one_that_maximises_laplaces_approximation():
    """Worked out the long way, on samples so small that a plain mode has an SD near zero."""
    data = simulate(0, lognormal(0.6), FISHING["light"], size=5).observations
    curve = {"selectivity": {"age_50": 4.0, "scale": 0.6}}
    stated = TOLD | {"log_r0": np.log(10_000), "deviations": {"bias_correction": 0.0}}
    stated["gears"] = {"fishery": curve, "survey": {"selectivity": {"age_50": 2.5, "scale": 0.5}}}

    def marginal(sd):
        model = CatchAtAge(**stated, recruitment_sd=float(sd))._model(data)
        values = model.starting_values()
        space, gradient = model.space(values), np.empty(model.deviations)
        mode = minimize(
            lambda x: (objective(model.bound, space, x, gradient, False), gradient.copy()),
            np.zeros(model.deviations),
            jac=True,
        )
        return mode.fun + 0.5 * np.linalg.slogdet(hessian(model, mode.x, values=values))[1]

    fit = CatchAtAge(**stated, recruitment_sd={"lower": 0.05, "upper": 3}).fit(data)
    best = minimize_scalar(marginal, bounds=(0.1, 1.5), options={"xatol": 1e-3}).x
    assert fit.quantities["recruitment_sd"] == pytest.approx(best, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("recruitment", [episodic, failures])
@pytest.mark.parametrize("sd", [None, 0.9])
def test_b0_rests_on_mean_recruitment_whatever_its_distribution(recruitment, sd):
    """σ²/2 would miss by about a tenth."""
    truths = [simulate(seed, recruitment, FISHING["light"]) for seed in range(80)]
    estimator = CatchAtAge(**TOLD, recruitment_sd=sd)
    assert_no_bias([np.log(estimator.fit(t.observations).estimate.b0 / t.b0) for t in truths])


def test_every_age_of_the_first_year_has_a_deviation():
    data = simulate(0, lognormal(0.8), FISHING["light"]).observations
    late = {
        name: replace(
            each,
            **{key: getattr(each, key)[20:] for key in ("years", "proportions", "sample_sizes")},
        )
        for name, each in data.ages.items()
    }

    def first_year(**deviations):
        model = CatchAtAge(deviations=deviations)._model(replace(data, ages=late))
        return 1971 + model.data.deviations.first

    assert first_year() == 1971 - 14
    assert first_year(first_year="sampled") == 1972
    assert first_year(main_from=1965) == 1965


@pytest.mark.parametrize("seed", range(6))
def test_with_no_ages_the_sd_neither_collapses_nor_runs_away(seed):
    data = replace(simulate(seed, lognormal(0.8), FISHING["light"]).observations, ages={})
    fit = CatchAtAge(**TOLD).fit(data)
    low, high = fit.intervals(0.99)["recruitment_sd"]
    assert fit.converged
    assert 0.1 < low < 0.8 < high


def test_a_loop_carries_the_curvature_on_and_stays_near_a_fit_from_cold():
    data = simulate(0, lognormal(1.1), FISHING["light"]).observations
    estimator, warm = CatchAtAge(**TOLD), None
    for year in range(2012, 2021):
        seen = data.through(year)
        warm = estimator.estimate(seen, Context(year=year + 1, last_tac=0, previous=warm))
        cold = estimator.fit(seen).estimate
        assert warm.catch_at(warm.fmsy) == pytest.approx(cold.catch_at(cold.fmsy), rel=0.005)
        assert warm.b0 == pytest.approx(cold.b0, rel=0.02)


@pytest.mark.slow
def test_the_posterior_agrees_with_the_mode():
    fit = CatchAtAge(**TOLD).fit(simulate(0, episodic, FISHING["light"]).observations)
    posterior = fit.posterior(draws=1000)
    assert posterior.converged
    for name in ("recruitment_sd", "b0", "depletion"):
        error = fit.standard_errors[name]
        assert posterior.quantities[name] == pytest.approx(fit.quantities[name], abs=error / 2)
        assert posterior.draws[name].std() == pytest.approx(error, rel=0.35)
