"""Likelihoods of age samples that have a size n. Each returns −ln L and fills d_expected."""

import math

from estimators.age_kernel.compositions import Compositions
from mse.kernels.elementary import exp, log
from mse.kernels.jit import kernel
from mse.kernels.lanes import blocks, if_positive, summed


@kernel
def multinomial(ages: Compositions, s: int, weight: float) -> float:
    """Σ n o ln(o / e) over one source's observed and expected proportions."""
    total = 0.0
    for i in range(ages.first[s], ages.first[s + 1]):
        observed, expected, d_expected = ages.observed[i], ages.expected[i], ages.d_expected[i]
        for b in blocks(ages.bins[i]):
            count = weight * ages.size[i] * observed[b]
            share = if_positive(count, expected[b], 1.0)
            total += summed(count * (ages.log_observed[i][b] - log(share)))
            d_expected[b] = -count / share
    return total


@kernel
def dirichlet_multinomial(
    ages: Compositions, s: int, weight: float, log_theta: float
) -> tuple[float, float]:
    """ln Γ(n + β) − ln Γ(β) − Σ [ln Γ(n o + β e) − ln Γ(β e)] with β = θ n, and d_log_theta.

    The effective sample size is (1 + θ n) / (1 + θ).
    """
    total = d_log_theta = 0.0
    for i in range(ages.first[s], ages.first[s + 1]):
        n = weight * ages.size[i]
        beta = math.exp(log_theta) * n
        total += math.lgamma(n + beta) - math.lgamma(beta)
        d_log_theta += beta * (digamma(n + beta) - digamma(beta))
        for b in range(ages.bins[i]):
            count, prior, slope = n * ages.observed[i, b], beta * ages.expected[i, b], 0.0
            if count > 0.0:
                total -= math.lgamma(count + prior) - math.lgamma(prior)
                slope = digamma(prior) - digamma(count + prior)
            ages.d_expected[i, b] = beta * slope
            d_log_theta += prior * slope
    return total, d_log_theta


@kernel
def digamma(x: float) -> float:
    """The derivative of ln Γ for positive x, which numba lacks: recurrence, then Stirling."""
    shifted = 0.0
    while 0.0 < x < 10.0:
        shifted -= 1.0 / x
        x += 1.0
    r = 1.0 / x**2
    series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    return shifted + math.log(x) - 0.5 / x - series


@kernel
def normal(ages: Compositions, s: int, weight: float, floor: float, robust: bool) -> float:
    """Σ q, with q = n (o − e)² / 2v and v = o (1 − o) + floor.

    The robust form is −Σ ln[exp(−q) + 0.01] (Edwards et al., B.19).
    """
    total = 0.0
    for i in range(ages.first[s], ages.first[s + 1]):
        observed, expected, d_expected = ages.observed[i], ages.expected[i], ages.d_expected[i]
        for b in blocks(ages.bins[i]):
            precision = weight * ages.size[i] / (observed[b] * (1.0 - observed[b]) + floor)
            miss = expected[b] - observed[b]
            if robust:
                density = exp(-0.5 * precision * miss * miss)
                total -= summed(log(density + 0.01))
                d_expected[b] = precision * miss * density / (density + 0.01)
            else:
                total += summed(0.5 * precision * miss * miss)
                d_expected[b] = precision * miss
    return total
