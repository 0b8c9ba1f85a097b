"""The LRGS likelihood and its gradient (Martell 2010, Table 20)."""

import math
from typing import NamedTuple

from estimators.biomass_kernel.indices import Indices, observation_error_likelihood
from mse.arrays import Floats
from mse.kernels.jit import kernel

B0, COMPENSATION, SURVIVAL, INDEX_SPREADS = range(4)


class LrgsData(NamedTuple):
    """The data, and room to work. `p` is B/B0, and `x` its logarithm."""

    catch: Floats
    lag: int
    indices: Indices
    p: Floats
    x: Floats
    d_p: Floats


@kernel
def lrgs_likelihood(values: Floats, d_values: Floats, data: LrgsData) -> float:
    """p′ = S p + (1 − S) κ p₋ / (1 + (κ − 1) p₋) − C/B0, where p₋ is p of `lag` years before."""
    b0, kappa, survival = values[B0], values[COMPENSATION], values[SURVIVAL]
    p, d_p = data.p, data.d_p
    p[0], data.x[0] = 1.0, 0.0
    for t in range(len(data.catch)):
        parents = p[max(t - data.lag, 0)]
        recruits = kappa * parents / (1.0 + (kappa - 1.0) * parents)
        p[t + 1] = survival * p[t] + (1.0 - survival) * recruits - data.catch[t] / b0
        if not p[t + 1] > 0.0:
            return math.inf
        data.x[t + 1] = math.log(p[t + 1])
    total = observation_error_likelihood(
        data.indices, values[INDEX_SPREADS:], d_values[INDEX_SPREADS:], data.x, d_p
    )
    for t in range(len(p)):
        d_p[t] /= p[t]
    for t in range(len(data.catch) - 1, -1, -1):
        born, d_next = max(t - data.lag, 0), d_p[t + 1]
        room = 1.0 / (1.0 + (kappa - 1.0) * p[born])
        d_recruits = d_next * (1.0 - survival)
        d_p[t] += d_next * survival
        d_p[born] += d_recruits * kappa * room**2
        d_values[B0] += d_next * data.catch[t] / b0**2
        d_values[COMPENSATION] += d_recruits * p[born] * (1.0 - p[born]) * room**2
        d_values[SURVIVAL] += d_next * (p[t] - kappa * p[born] * room)
    return total
