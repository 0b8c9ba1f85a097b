"""Fits to noisy data, by a model told only the kinds of curve and the SD of recruitment."""

import numpy as np

from estimators import CatchAtAge
from tests.estimators.catch_at_age.plain import FLAT, GEARS, YEARS, simulate

SD = 0.6


def recover(replicates):
    """For each quantity, the relative error of each converged fit, and whether it was covered."""
    estimator = CatchAtAge(gears=GEARS, male_natural_mortality=FLAT, recruitment_sd=SD)
    found, years = {"b0": [], "depletion": []}, range(YEARS[0] - 12, YEARS[-1] + 1)
    for seed in range(replicates):
        rng = np.random.default_rng(seed)
        factors = dict(zip(years, rng.normal(-(SD**2) / 2, SD, len(years)), strict=True))
        truth = simulate(factors, size=100, cv=0.2, rng=rng, by_effort=True)
        fit = estimator.fit(truth.observations)
        if not fit.converged:
            continue
        true = {"b0": truth.stock.b0, "depletion": truth.spawning[-1] / truth.stock.b0}
        intervals = fit.intervals(0.9)
        for name, value in true.items():
            low, high = intervals[name]
            found[name].append((fit.quantities[name] / value - 1, low < value < high))
    return found
