"""The multivariate logistic likelihood of age samples (Schnute and Richards 1995)."""

import math

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.exposure import exposure, exposure_adjoint
from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.jit import kernel

# Added to the variance, so that data with no noise have a mode. It is an SD of 0.001.
_LEAST_VARIANCE = 1e-6


@kernel
def multivariate_logistic(
    known: Conditions, p: Population, d: Population, ages: Compositions, weight: float, seen: Floats
) -> float:
    """weight × n/2 × ln(Σ η² / n) for each source, with its variance at the best value.

    η is ln(observed / expected) less its mean over the sample's bins, and n counts the bins, less
    one a sample. Adds its own adjoint to d. seen is [class] scratch.
    """
    total = 0.0
    for s in range(len(ages.gear)):
        gear, timing = ages.gear[s], ages.timing[s]
        squares, freedom = 0.0, 0
        for i in range(ages.first[s], ages.first[s + 1]):
            exposure(known, p, ages.year[i], gear, timing, seen)
            squares += _residuals(ages, i, seen)
            freedom += ages.bins[i] - 1
        variance = squares / max(freedom, 1) + _LEAST_VARIANCE
        ages.sd[s] = math.sqrt(variance)
        total += 0.5 * weight * freedom * math.log(variance)
        for i in range(ages.first[s], ages.first[s + 1]):
            _residuals_adjoint(ages, i, 0.5 * weight / variance, seen)
            exposure_adjoint(known, p, d, ages.year[i], gear, timing, seen)
    return total


@kernel
def _residuals(ages: Compositions, i: int, seen: Floats) -> float:
    """Fill in sample i's expected numbers and residuals, and return their sum of squares."""
    expected, residual, bin_of = ages.expected[i], ages.residual[i], ages.bin_of[i]
    expected[:] = 0.0
    for k in range(len(seen)):
        if bin_of[k] >= 0:
            expected[bin_of[k]] += seen[k]
    mean = squares = 0.0
    for b in range(ages.bins[i]):
        residual[b] = ages.log_observed[i, b] - math.log(expected[b])
        mean += residual[b]
    mean /= ages.bins[i]
    for b in range(ages.bins[i]):
        residual[b] -= mean
        squares += residual[b] ** 2
    return squares


@kernel
def _residuals_adjoint(ages: Compositions, i: int, d_squares: float, d_seen: Floats) -> None:
    """Fills d_seen. The residuals sum to zero, so nothing flows back through their mean."""
    for k in range(len(d_seen)):
        b = ages.bin_of[i, k]
        d_seen[k] = -2.0 * d_squares * ages.residual[i, b] / ages.expected[i, b] if b >= 0 else 0.0
