"""The bias correction that a set of deviations needs, lognormal or not (Duan 1983).

σ²/2 is too little for rare strong year classes, and too much for rare failures. In its place is the
log of the factors' mean, less the mean of their logs:

    c₀ = ln Σ w exp(ε + v/2) − Σ w ε,    w = a / n,    n = 1 + Σ a
    c = c₀ + ½ ln(1 + (exp(2 c₀) − 1) / n) + τ u

v is the posterior variance of ε, and a is how well a year class of its date was sampled. The rest
of the weight is on one with ε = 0 and v = σ², so that with no samples c₀ is σ²/2. The second term
is the bias of the log of a mean, and τ is that log's error, with u standard normal.
"""

import math
from typing import NamedTuple

from mse.arrays import Floats
from mse.kernels.elementary import exp
from mse.kernels.jit import kernel
from mse.kernels.lanes import blocks, summed


class Smearing(NamedTuple):
    """Each is [deviation], but for `error`. They may be changed between searches."""

    sampled: Floats
    """a; or empty, for no smearing. It must not depend on how strong the year class was, or the
    fit would lower c to make the weak ones, which are less well known, seem stronger."""
    half_variance: Floats
    offset: Floats
    """Added to the log of each factor."""
    error: Floats
    """τ alone."""
    factor: Floats
    """exp(ε + v/2), as last worked out."""


@kernel
def smear(smearing: Smearing, raw: Floats, sd: float, u: float, log_factor: Floats) -> float:
    """Add the offsets less a (c − σ²/2) to the log factors. Returns −ln of u's density."""
    for n in blocks(len(raw)):
        smearing.factor[n] = exp(raw[n] + smearing.half_variance[n])
    count, _, plain = _means(smearing, raw, sd)
    bias = 0.5 * math.log1p(math.expm1(2.0 * plain) / count)
    excess = plain + bias + smearing.error[0] * u - 0.5 * sd**2
    for n in blocks(len(raw)):
        log_factor[n] += smearing.offset[n] - smearing.sampled[n] * excess
    return 0.5 * u**2


@kernel
def smear_adjoint(
    smearing: Smearing, raw: Floats, sd: float, u: float, d_excess: float, d_raw: Floats
) -> tuple[float, float]:
    """Adds to d_raw, and returns d_sd and d_u."""
    count, factors, plain = _means(smearing, raw, sd)
    d_plain = d_excess * (1.0 + math.exp(2.0 * plain) / (count + math.expm1(2.0 * plain)))
    for n in blocks(len(raw)):
        d_raw[n] += d_plain * smearing.sampled[n] * (smearing.factor[n] / factors - 1.0 / count)
    d_sd = sd * (d_plain * math.exp(0.5 * sd**2) / factors - d_excess)
    return d_sd, d_excess * smearing.error[0] + u


@kernel
def _means(smearing: Smearing, raw: Floats, sd: float) -> tuple[float, float, float]:
    """n, the sum of the factors, and c₀."""
    count, factors, logs = 1.0, math.exp(0.5 * sd**2), 0.0
    for n in blocks(len(raw)):
        count += summed(smearing.sampled[n])
        factors += summed(smearing.sampled[n] * smearing.factor[n])
        logs += summed(smearing.sampled[n] * raw[n])
    return count, factors, math.log(factors / count) - logs / count
