"""Fits of the processes that have one kind of year.

Each takes centred deviations, [series, year], with NaN where one is missing. Its likelihood is the
mean over the series, which are draws of the same years and so not more data.
"""

import math

import numpy as np

from mse.arrays import Floats
from operating_models.recruitment.chain import normal_log_density
from operating_models.recruitment.fitting.search import LEVEL, SIGMA, Range, Solution, maximise
from operating_models.recruitment.lognormal import Lognormal
from operating_models.recruitment.tails import HeavyTailed, Skewed, t_log_density


def lognormal(x: Floats) -> Solution:
    """Independent normal deviations."""

    def log_likelihood(level: float, sigma: float) -> float:
        return float(normal_log_density(x, level, sigma).sum()) / len(x)

    found = maximise(log_likelihood, {"level": LEVEL, "sigma": SIGMA}, [(0, float(np.nanstd(x)))])
    return Solution(Lognormal(sd=found.values["sigma"]), found)


def autocorrelated(x: Floats) -> Solution:
    """The exact likelihood of a stationary AR(1), in which k years apart means ρᵏ."""
    years = np.flatnonzero(~np.isnan(x[0]))
    seen, gaps = x[:, years], np.diff(years)

    def log_likelihood(level: float, sigma: float, rho: float) -> float:
        carried = rho**gaps
        expected = level + carried * (seen[:, :-1] - level)
        later = normal_log_density(seen[:, 1:], expected, sigma * np.sqrt(1 - carried**2))
        return float(normal_log_density(seen[:, 0], level, sigma).sum() + later.sum()) / len(x)

    ranges = {"level": LEVEL, "sigma": SIGMA, "autocorrelation": Range(-0.99, 0.99)}
    found = maximise(log_likelihood, ranges, [(0, float(seen.std()), rho) for rho in (-0.3, 0.3)])
    _, sigma, rho = found.values.values()
    return Solution(Lognormal(sd=sigma, autocorrelation=rho), found)


def heavy_tailed(x: Floats) -> Solution:
    """Student's t. Its limit is the default, or twice the most extreme year if that is beyond."""
    seen = x[~np.isnan(x)]
    centre, limit = float(np.median(seen)), HeavyTailed.model_fields["limit"].default
    if (extreme := math.exp(np.abs(seen - centre).max())) > limit:
        limit = min(float(f"{2 * extreme:.2g}"), 1e9)
    top = math.log(limit)

    def log_likelihood(level: float, scale: float, freedom: float) -> float:
        return float(t_log_density(seen - level, scale, freedom, top).sum()) / len(x)

    ranges = {
        # Any other level would leave a year beyond the limit.
        "level": Range(float(seen.max()) - top, float(seen.min()) + top),
        "scale": SIGMA,
        "degrees_of_freedom": Range(1, 100),
    }
    found = maximise(log_likelihood, ranges, [(centre, float(seen.std()), n) for n in (3, 30)])
    _, scale, freedom = found.values.values()
    return Solution(HeavyTailed(scale=scale, degrees_of_freedom=freedom, limit=limit), found)


def skewed(x: Floats) -> Solution:
    """The two-piece normal."""
    seen = x[~np.isnan(x)]

    def log_likelihood(mode: float, below: float, above: float) -> float:
        squares = (((seen - mode) / np.where(seen < mode, below, above)) ** 2).sum()
        height = math.sqrt(2 / math.pi) / (below + above)
        return float(len(seen) * math.log(height) - squares / 2) / len(x)

    starts = [
        (float(np.quantile(seen, q)), 2 * q * float(seen.std()), 2 * (1 - q) * float(seen.std()))
        for q in (0.05, 0.25, 0.5, 0.75, 0.95)
    ]
    ranges = {"level": LEVEL, "sigma_below": SIGMA, "sigma_above": SIGMA}
    found = maximise(log_likelihood, ranges, starts)
    _, below, above = found.values.values()
    return Solution(Skewed(sd_below=below, sd_above=above), found)
