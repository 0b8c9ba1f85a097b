"""Simulation-based calibration (Talts et al. 2018) on a small state-space Schaefer model."""

import numpy as np
import pytest
from scipy import stats

from estimators import Production
from mse import Index, Observations

pytestmark = pytest.mark.slow

YEARS, CATCH = np.arange(2001, 2011), np.array([60, 90, 120, 140, 140, 110, 70, 50, 40, 40.0])
PRIORS = {"K": (1000, 0.25), "r": (0.35, 0.3), "process_sd": (0.06, 0.3)}
INDEX_SD, SIMULATIONS, RANKS = 0.15, 200, 20


def simulate(rng):
    """A stock from the prior, given that it supplied the catch, as the posterior also assumes."""
    while True:
        true = {name: rng.lognormal(np.log(median), sd) for name, (median, sd) in PRIORS.items()}
        biomass = [true["K"]]
        for catch, error in zip(CATCH, rng.normal(0, true["process_sd"], len(CATCH)), strict=True):
            now = max(biomass[-1], 0)
            biomass.append((now + true["r"] * now * (1 - now / true["K"]) - catch) * np.exp(error))
        if min(biomass) > 0:
            index = 0.01 * np.array(biomass[:-1]) * rng.lognormal(0, INDEX_SD, len(YEARS))
            return true | {"spawning_biomass": biomass[-1]}, index


def test_the_truth_has_a_uniform_rank_among_the_draws():
    estimator = Production(
        **{name: {"kind": "lognormal", "median": m, "sd": sd} for name, (m, sd) in PRIORS.items()},
        initial_depletion=1,
        bias_correction=False,
        series={"survey": {"sd": INDEX_SD}},
    )
    rng, ranks = np.random.default_rng(0), []
    for seed in range(SIMULATIONS):
        true, index = simulate(rng)
        survey = Index(years=YEARS, values=index, cv=np.full(len(YEARS), np.nan))
        fit = estimator.fit(
            Observations(years=YEARS, catch=CATCH[:, None], indices={"survey": survey})
        )
        # Every run counts, converged or not, and is thinned to draws that are all but independent.
        posterior = fit.posterior(draws=100, chains=1, warm_up=60, most_effort=1, seed=seed)
        stocks = [(posterior.stock(i), posterior.estimates[i]) for i in range(5, 100, 5)]
        draws = [s.parameters | {"spawning_biomass": e.spawning_biomass} for s, e in stocks]
        ranks.append([sum(each[name] < value for each in draws) for name, value in true.items()])
    for name, found in zip(true, np.transpose(ranks), strict=True):
        assert stats.chisquare(np.bincount(found // 2, minlength=RANKS // 2)).pvalue > 0.001, name
        assert abs(found.mean() - 9.5) < 3.5 * np.sqrt((RANKS**2 - 1) / 12 / SIMULATIONS), name
