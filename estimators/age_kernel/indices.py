"""The lognormal likelihood of an index of abundance."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from estimators.age_kernel.exposure import exposure, exposure_adjoint
from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats, Ints
from mse.contracts.observations import Index
from mse.kernels.elementary import log
from mse.kernels.jit import kernel
from mse.kernels.lanes import blocks, summed
from mse.kernels.vectors import fill


class Indices(NamedTuple):
    """Every series, end to end."""

    first: Ints
    """[series + 1], where each series begins."""
    gear: Ints
    timing: Floats
    by_weight: Ints
    """[series], 1 for an index of biomass and 0 for one of numbers."""
    year: Ints
    """[observation], counted from the first catch."""
    log_value: Floats
    sd: Floats
    d_sd: Floats
    biomass: Floats
    """[observation], as last predicted."""
    residual: Floats
    """[observation], over its SD."""
    log_catchability: Floats
    """[series], as last estimated."""


def pack_indices(
    series: Sequence[Index], gears: Sequence[int], timings: Sequence[float], first_year: int
) -> Indices:
    """Lay the series out for the kernel."""
    years = np.concatenate([np.empty(0, dtype=np.int64), *(each.years for each in series)])
    return Indices(
        first=np.array([0, *accumulate(len(each.years) for each in series)], dtype=np.int64),
        gear=np.array(gears, dtype=np.int64),
        timing=np.array(timings, dtype=float),
        by_weight=np.array([1] * len(series), dtype=np.int64),
        year=years - first_year,
        log_value=np.log(np.concatenate([np.empty(0), *(each.values for each in series)])),
        sd=np.ones(len(years)),
        d_sd=np.zeros(len(years)),
        biomass=np.zeros(len(years)),
        residual=np.zeros(len(years)),
        log_catchability=np.zeros(len(series)),
    )


@kernel
def series_likelihood(
    known: Conditions,
    p: Population,
    d: Population,
    indices: Indices,
    s: int,
    log_q: float,
    seen: Floats,
) -> tuple[float, float]:
    """Σ ln σ + ε² / 2σ² over one series, with ε = ln(I / qB) and σ from indices.sd.

    If log_q is NaN it takes its best value, the mean of ln(I / B) weighted by 1/σ². Adds its own
    adjoint to d, fills indices.d_sd, and returns the value and d_log_q. seen is [class] scratch.
    """
    gear, timing, by_weight = indices.gear[s], indices.timing[s], indices.by_weight[s]
    first, end = indices.first[s], indices.first[s + 1]
    for i in range(first, end):
        exposure(known, p, indices.year[i], gear, timing, seen)
        weight, biomass = known.weight[indices.year[i]], 0.0
        for k in blocks(len(seen)):
            biomass += summed(seen[k] * weight[k] if by_weight else seen[k])
        indices.biomass[i] = biomass
    sd, weighted, precision = indices.sd, 0.0, 0.0
    for n in blocks(first, end):
        indices.residual[n] = indices.log_value[n] - log(indices.biomass[n])
        weighted += summed(indices.residual[n] / (sd[n] * sd[n]))
        precision += summed(1.0 / (sd[n] * sd[n]))
    # At its best value, nothing flows back through q.
    indices.log_catchability[s] = log_q = weighted / precision if math.isnan(log_q) else log_q
    total = d_log_q = 0.0
    for n in blocks(first, end):
        indices.residual[n] = residual = (indices.residual[n] - log_q) / sd[n]
        total += summed(log(sd[n]) + 0.5 * residual * residual)
        indices.d_sd[n] = (1.0 - residual * residual) / sd[n]
        d_log_q -= summed(residual / sd[n])
    for i in range(first, end):
        weight = known.weight[indices.year[i]]
        d_biomass = -indices.residual[i] / (sd[i] * indices.biomass[i])
        for k in blocks(len(seen)):
            if by_weight:
                seen[k] = d_biomass * weight[k]
            else:
                seen[k] = d_biomass
        exposure_adjoint(known, p, d, indices.year[i], gear, timing, seen)
    return total, d_log_q


@kernel
def index_likelihood(
    known: Conditions, p: Population, d: Population, indices: Indices, sd: float, seen: Floats
) -> tuple[float, float]:
    """Of every series, with one σ and each q at its best value (Martell 2010, T19.2).

    Adds its own adjoint to d, and returns the value and d_sd. seen is [class] scratch.
    """
    fill(indices.sd, sd)
    total = 0.0
    for s in range(len(indices.gear)):
        total += series_likelihood(known, p, d, indices, s, math.nan, seen)[0]
    return total, indices.d_sd.sum()
