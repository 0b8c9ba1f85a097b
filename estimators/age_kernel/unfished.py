"""The unfished start."""

import numpy as np

from estimators.age_kernel.population import Conditions, Population
from mse.kernels.jit import allocating_kernel
from mse.kernels.per_recruit import survivorship, survivorship_adjoint


@allocating_kernel
def start_unfished(known: Conditions, p: Population) -> None:
    """From R0 and M: the first year's numbers, R0 × survivorship, and their spawning biomass B0."""
    alive, _ = survivorship(0.0, p.m, p.selectivity[0, 0], known.sexes)
    p.stock_recruit[1] = 0.0
    for k in range(len(alive)):
        p.numbers[0, k] = p.stock_recruit[0] * alive[k]
        p.stock_recruit[1] += p.numbers[0, k] * known.fecundity[0, k]


@allocating_kernel
def start_unfished_adjoint(known: Conditions, p: Population, d: Population) -> None:
    """Adds to the adjoints of R0 and M."""
    # The first year's numbers may have been changed since.
    alive, _ = survivorship(0.0, p.m, p.selectivity[0, 0], known.sexes)
    d_log_alive, unused = np.empty(len(p.m)), np.zeros(len(p.m))
    for k in range(len(p.m)):
        d_numbers = d.numbers[0, k] + d.stock_recruit[1] * known.fecundity[0, k]
        d_log_alive[k] = d_numbers * (p.stock_recruit[0] * alive[k])
        d.stock_recruit[0] += d_log_alive[k] / p.stock_recruit[0]
    selectivity = p.selectivity[0, 0]
    survivorship_adjoint(0.0, p.m, selectivity, known.sexes, d_log_alive, unused, d.m, unused)
