"""Each method against distributions that are known. Tolerances are about four standard errors."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from estimators import Posterior
from estimators.inference.priors import (
    Beta,
    Gamma,
    InverseGamma,
    Lognormal,
    LogUniform,
    Normal,
    Uniform,
)
from mse import InputError

PRIORS = [
    (Uniform(lower=2, upper=5), stats.uniform(2, 3)),
    (LogUniform(lower=0.1, upper=30), stats.loguniform(0.1, 30)),
    (Normal(mean=1, sd=2, lower=0.5, upper=4), stats.norm(1, 2)),
    (Lognormal(median=3, sd=0.7, lower=2), stats.lognorm(0.7, scale=3)),
    (Beta(a=3, b=1.5, over=(0.2, 1), upper=0.9), stats.beta(3, 1.5, 0.2, 0.8)),
    (Gamma(shape=2.5, rate=4, upper=1), stats.gamma(2.5, scale=0.25)),
    (InverseGamma(shape=3, scale=2, lower=0.5), stats.invgamma(3, scale=2)),
]


def table(posterior, count):
    return np.column_stack([posterior.draws[f"v{i}"] for i in range(count)])


def is_uniform(probabilities, effective):
    """Kolmogorov's distance is below 2.2/√n in all but one sample in 8,000."""
    return stats.kstest(probabilities, "uniform").statistic < 2.2 / math.sqrt(effective)


def correlated(size):
    """A covariance whose SDs span four orders of magnitude."""
    factor = np.random.default_rng(0).normal(size=(size, size)) * np.logspace(-2, 2, size)[:, None]
    return factor @ factor.T


@pytest.mark.parametrize("method", ["nuts", "laplace", "sir"])
@pytest.mark.slow
def test_a_badly_scaled_and_correlated_normal_is_recovered(toy, method):
    covariance = correlated(30)
    fit = toy(np.linalg.inv(covariance), mean=0.5)
    posterior = fit.posterior(method=method, draws=4000, effective_draws=2000)
    assert posterior.converged
    white = np.linalg.solve(np.linalg.cholesky(covariance), (table(posterior, 30) - 0.5).T)
    assert np.abs(white.mean(axis=1)).max() < 4 / math.sqrt(2000)
    assert np.abs(np.cov(white) - np.eye(30)).max() < 4 * math.sqrt(2 / 2000)
    assert is_uniform(stats.chi2(30).cdf((white**2).sum(axis=0)), 1000)


@pytest.mark.parametrize("method", ["nuts", "sir"])
def test_with_no_data_every_kind_of_prior_comes_back_cut_at_its_bounds(toy, method):
    priors = [prior for prior, _ in PRIORS]
    posterior = toy(np.zeros((7, 7)), priors=priors).posterior(
        method=method, draws=8000, effective_draws=4000
    )
    assert posterior.converged
    for draws, (prior, exact) in zip(table(posterior, 7).T, PRIORS, strict=True):
        low, high = exact.cdf([prior.lower or 0, prior.upper or 1000])
        assert is_uniform((exact.cdf(draws) - low) / (high - low), 4000), prior


@pytest.mark.parametrize(("prior", "exact"), [*PRIORS, (None, stats.uniform(-50, 100))])
def test_the_marginal_likelihood_is_the_integral_over_the_prior_within_its_bounds(
    toy, prior, exact
):
    low, high = (prior.lower or 0, prior.upper or 1000) if prior else (-50, 50)
    area = integrate.quad(lambda v: exact.pdf(v) * np.exp(-((v - 1) ** 2) / 2), low, min(high, 12))
    # The second value is a deviation, whose unnormalised density has an area of √(2π/4).
    expected = math.log(area[0] / (exact.cdf(high) - exact.cdf(low)) * math.sqrt(math.pi / 2))
    posterior = toy(np.diag([1, 4]), mean=1, priors=[prior]).posterior(method="sir")
    error = posterior.diagnostics["log_marginal_likelihood_error"]
    assert error < 0.005
    assert posterior.log_marginal_likelihood == pytest.approx(expected, abs=4 * error)


def test_a_bayes_factor_is_the_ratio_of_two_predictive_densities(toy):
    near, far = (
        toy([[1]], priors=[Normal(mean=mean, sd=2)]).posterior(method="sir") for mean in (1, 5)
    )
    exact = stats.norm.pdf(5, scale=5**0.5) / stats.norm.pdf(1, scale=5**0.5)
    assert far.bayes_factor(near) == pytest.approx(exact, rel=0.015)


def test_dic_of_a_normal_with_flat_priors_is_twice_its_parameters(toy):
    posterior = toy(np.linalg.inv(correlated(6))).posterior(draws=20_000)
    assert posterior.dic == pytest.approx(12, abs=0.6)


@pytest.mark.parametrize("method", ["nuts", "laplace", "sir"])
def test_a_wall_cuts_the_posterior_and_is_no_divergence(toy, method):
    posterior = toy(np.eye(3), shape="wall", size=-0.5).posterior(
        method=method, draws=4000, effective_draws=2000
    )
    assert posterior.converged
    assert is_uniform(stats.truncnorm(-0.5, np.inf).cdf(posterior.draws["v0"]), 2000)
    if method == "nuts":
        assert posterior.diagnostics["walls"] > 0 == posterior.diagnostics["divergences"]


def test_a_mode_on_a_bound_is_sampled_and_named(toy):
    fit = toy([[1]], mean=-30, priors=[Uniform(lower=0, upper=1)])
    posterior = fit.posterior(draws=4000, effective_draws=2000)
    assert fit.estimate.on_bound == posterior.on_bound == ("v0",)
    assert is_uniform(stats.truncnorm(30, 31, loc=-30).cdf(posterior.draws["v0"]), 2000)


def test_a_mild_funnel_is_recovered_though_its_joint_mode_has_collapsed(toy):
    fit = toy(np.zeros((6, 6)), priors=[Normal(mean=0, sd=0.7)], shape="funnel")
    assert fit.quantities["v0"] == pytest.approx(-5 * 0.7**2, abs=0.01)
    posterior = fit.posterior(draws=4000, effective_draws=2000)
    assert posterior.converged
    assert is_uniform(stats.norm(0, 0.7).cdf(posterior.draws["v0"]), 2000)


def test_a_funnel_too_deep_to_sample_is_not_passed_off_as_an_answer(toy):
    fit = toy(np.zeros((10, 10)), priors=[Normal(mean=0, sd=3, lower=-12)], shape="funnel")
    posterior = fit.posterior(most_effort=1)
    assert not posterior.converged
    assert not posterior.estimate.converged
    with pytest.raises(InputError, match=r"did not converge.*(effective sample|diverged|R-hat)"):
        posterior.draw(np.random.default_rng(0))


@pytest.mark.parametrize("method", ["nuts", "sir"])
def test_a_second_mode_gets_its_fifth_of_the_mass(toy, method):
    fit = toy(np.eye(4), priors=[None], shape="two modes", size=6)
    posterior = fit.posterior(method=method, effective_draws=800, most_effort=128)
    assert posterior.converged
    assert (posterior.draws["v0"] > 3).mean() == pytest.approx(0.2, abs=0.055)


def test_modes_too_far_apart_to_cross_are_found_and_reported(toy):
    posterior = toy(np.eye(4), priors=[None], shape="two modes", size=14).posterior(most_effort=1)
    assert 0 < (posterior.draws["v0"] > 7).mean() < 1
    assert "the chains disagree" in posterior.problems[0]


def test_a_short_run_lengthens_until_it_has_the_effective_sample_or_says_that_it_has_not(toy):
    fit = toy(np.eye(4), priors=[None], shape="two modes", size=5)
    short, long = fit.posterior(most_effort=1), fit.posterior()
    assert any("effective sample" in each and "v0" in each for each in short.problems)
    assert long.converged
    assert long.mixing["bulk_ess"]["v0"] >= 400
    assert len(long) == len(short) < long.diagnostics["transitions"]


def test_standard_errors_and_intervals_of_a_normal_are_exact(toy):
    covariance = np.array([[0.04, 0.05], [0.05, 9.0]])
    fit = toy(np.linalg.inv(covariance), mean=[0.5, -2], priors=[None])
    assert fit.standard_errors["v0"] == pytest.approx(0.2, rel=1e-4)
    assert fit.standard_errors["depletion"] == pytest.approx(0.2 * math.exp(0.5) / 2, rel=1e-4)
    assert fit.standard_errors["b0"] == 0
    found = fit.intervals(0.95)
    assert found["v0"] == pytest.approx(stats.norm(0.5, 0.2).interval(0.95), rel=1e-3)
    assert found["v1"] == pytest.approx(stats.norm(-2, 3).interval(0.95), rel=1e-3)
    assert found["spawning_biomass"] == pytest.approx(np.exp(found["v0"]), rel=1e-3)


def test_each_pooled_posterior_counts_the_same_whatever_its_length(toy):
    low, high = toy([[100]], mean=-5).posterior(draws=400), toy([[100]], mean=5).posterior()
    pooled = Posterior.pool([low, high])
    assert len(pooled) == 800
    assert (pooled.draws["v0"] > 0).mean() == 0.5
    assert pooled.quantile(0.75)["v0"] == pytest.approx(5, abs=0.03)
    assert pooled.diagnostics["r_hat"] == max(each.diagnostics["r_hat"] for each in (low, high))


def test_one_bad_fit_spoils_a_composite(toy):
    bad = toy(np.eye(4), priors=[None], shape="two modes", size=5).posterior(most_effort=1)
    pooled = Posterior.pool([toy(np.eye(4)).posterior(), bad])
    assert not pooled.converged
    assert all(each.startswith("fit 2: ") for each in pooled.problems)
