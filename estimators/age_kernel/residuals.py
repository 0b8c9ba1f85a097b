"""Residuals, from the kernel's arrays as the last run left them."""

import numpy as np

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.indices import Indices
from estimators.inference.residuals import Residuals
from mse.arrays import Floats
from mse.population.life_history import Biology

# So that a perfect fit has a finite effective size.
_LEAST_SQUARES = 1e-12


def index_residuals(indices: Indices, s: int, name: str, first_year: int) -> Residuals:
    """Of one series, on the log scale."""
    rows = slice(indices.first[s], indices.first[s + 1])
    log_expected = indices.log_catchability[s] + np.log(indices.biomass[rows])
    return Residuals(
        kind="index",
        series=name,
        years=indices.year[rows] + first_year,
        observed=np.exp(indices.log_value[rows]),
        expected=np.exp(log_expected),
        standardised=(indices.log_value[rows] - log_expected) / indices.sd[rows],
    )


def age_residuals(
    ages: Compositions,
    s: int,
    name: str,
    first_year: int,
    biology: Biology,
    sizes: Floats | None = None,
) -> Residuals:
    """Of one source: Pearson's if its samples have effective sizes, and otherwise logistic."""
    rows = slice(ages.first[s], ages.first[s + 1])
    sample, bins = np.nonzero(np.arange(ages.bin_of.shape[1]) < ages.bins[rows, None])
    observed, expected = ages.observed[rows][sample, bins], ages.expected[rows][sample, bins]
    if sizes is None:
        standardised = ages.residual[rows][sample, bins] / ages.sd[s]
    else:
        sd = np.sqrt(expected * (1 - expected) / sizes[sample])
        standardised = np.divide(observed - expected, sd, out=np.zeros(len(sd)), where=sd > 0)
    sex, age = np.divmod(
        (ages.bin_of[rows][sample] == bins[:, None]).argmax(axis=1), len(biology.ages)
    )
    return Residuals(
        kind="ages",
        series=name,
        years=ages.year[rows][sample] + first_year,
        observed=observed,
        expected=expected,
        standardised=standardised,
        ages=biology.ages[age],
        sexes=sex,
    )


def effective_size(ages: Compositions, s: int) -> float:
    """The harmonic mean over samples of Σ e (1 − e) / Σ (o − e)² (McAllister and Ianelli 1997)."""
    rows = slice(ages.first[s], ages.first[s + 1])
    observed, expected = ages.observed[rows], ages.expected[rows]
    squares = ((observed - expected) ** 2).sum(axis=1)
    spread = (expected * (1 - expected)).sum(axis=1)
    return float(1 / ((squares + _LEAST_SQUARES) / (spread + _LEAST_SQUARES)).mean())
