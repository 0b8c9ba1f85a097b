"""The multivariate logistic likelihood of age samples (Schnute and Richards 1995)."""

import math

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.expected_ages import expect_ages, expect_ages_adjoint
from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.elementary import log
from mse.kernels.jit import kernel
from mse.kernels.lanes import blocks, summed

# Added to the variance, so that data with no noise have a mode. It is an SD of 0.001.
_LEAST_VARIANCE = 1e-6


@kernel
def logistic_source(ages: Compositions, s: int, weight: float) -> float:
    """weight × n/2 × ln(Σ η² / n) for one source, with its variance at the best value.

    η is ln(observed / expected) less its mean over the sample's bins, and n counts the bins, less
    one a sample. Fills d_expected; η sums to zero, so nothing flows back through its mean.
    """
    squares, freedom = 0.0, 0
    for i in range(ages.first[s], ages.first[s + 1]):
        residual, mean = ages.residual[i], 0.0
        for b in blocks(ages.bins[i]):
            residual[b] = ages.log_observed[i][b] - log(ages.expected[i][b])
            mean += summed(residual[b])
        mean /= ages.bins[i]
        for b in blocks(ages.bins[i]):
            residual[b] = centred = residual[b] - mean
            squares += summed(centred * centred)
        freedom += ages.bins[i] - 1
    variance = squares / max(freedom, 1) + _LEAST_VARIANCE
    ages.sd[s] = math.sqrt(variance)
    for i in range(ages.first[s], ages.first[s + 1]):
        residual, expected, d_expected = ages.residual[i], ages.expected[i], ages.d_expected[i]
        for b in blocks(ages.bins[i]):
            d_expected[b] = -weight / variance * residual[b] / expected[b]
    return 0.5 * weight * freedom * math.log(variance)


@kernel
def multivariate_logistic(
    known: Conditions, p: Population, d: Population, ages: Compositions, weight: float, seen: Floats
) -> float:
    """Of every source, with no ageing error. Adds its own adjoint to d. seen is [class] scratch."""
    expect_ages(known, p, ages, None, seen)
    total = 0.0
    for s in range(len(ages.gear)):
        total += logistic_source(ages, s, weight)
    expect_ages_adjoint(known, p, d, ages, None, seen)
    return total
