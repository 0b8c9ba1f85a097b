"""The lognormal likelihood of an index of biomass."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimators.age_kernel.exposure import exposure, exposure_adjoint
from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats, Ints
from mse.contracts.observations import Index
from mse.kernels.jit import kernel


class Indices(NamedTuple):
    """Every series, end to end."""

    first: Ints
    """[series + 1], where each series begins."""
    gear: Ints
    timing: Floats
    year: Ints
    """[observation], counted from the first catch."""
    log_value: Floats
    biomass: Floats
    """[observation], as last predicted."""
    log_catchability: Floats
    """[series], as last estimated."""


def pack_indices(
    series: Sequence[Index], gears: Sequence[int], timings: Sequence[float], first_year: int
) -> Indices:
    """Lay the series out for the kernel."""
    years = np.concatenate([np.empty(0, dtype=np.int64), *(each.years for each in series)])
    return Indices(
        first=np.cumsum([0, *(len(each.years) for each in series)], dtype=np.int64),
        gear=np.array(gears, dtype=np.int64),
        timing=np.array(timings, dtype=float),
        year=years - first_year,
        log_value=np.log(np.concatenate([np.empty(0), *(each.values for each in series)])),
        biomass=np.zeros(len(years)),
        log_catchability=np.zeros(len(series)),
    )


@kernel
def index_likelihood(
    known: Conditions, p: Population, d: Population, indices: Indices, sd: float, seen: Floats
) -> tuple[float, float]:
    """Σ ln σ + ε² / 2σ², with ε = ln(I / qB) and each q at its best value (Martell 2010, T19.2).

    Adds its own adjoint to d, and returns the value and d_sd. seen is [class] scratch.
    """
    total = d_sd = 0.0
    for s in range(len(indices.gear)):
        gear, timing = indices.gear[s], indices.timing[s]
        first, end = indices.first[s], indices.first[s + 1]
        log_q = 0.0
        for i in range(first, end):
            exposure(known, p, indices.year[i], gear, timing, seen)
            indices.biomass[i] = 0.0
            for k in range(len(seen)):
                indices.biomass[i] += seen[k] * known.weight[indices.year[i], k]
            log_q += (indices.log_value[i] - math.log(indices.biomass[i])) / (end - first)
        indices.log_catchability[s] = log_q
        for i in range(first, end):
            residual = (indices.log_value[i] - log_q - math.log(indices.biomass[i])) / sd
            total += math.log(sd) + 0.5 * residual**2
            d_sd += (1.0 - residual**2) / sd
            # q is at its optimum, so nothing flows back through it.
            for k in range(len(seen)):
                seen[k] = -residual / (sd * indices.biomass[i]) * known.weight[indices.year[i], k]
            exposure_adjoint(known, p, d, indices.year[i], gear, timing, seen)
    return total, d_sd
