"""The lognormal likelihood of an index of abundance."""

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
    by_weight: Ints
    """[series], 1 for an index of biomass and 0 for one of numbers."""
    year: Ints
    """[observation], counted from the first catch."""
    log_value: Floats
    sd: Floats
    d_sd: Floats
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
        by_weight=np.ones(len(series), dtype=np.int64),
        year=years - first_year,
        log_value=np.log(np.concatenate([np.empty(0), *(each.values for each in series)])),
        sd=np.ones(len(years)),
        d_sd=np.zeros(len(years)),
        biomass=np.zeros(len(years)),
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
    weighted = precision = 0.0
    for i in range(first, end):
        exposure(known, p, indices.year[i], gear, timing, seen)
        weight, biomass = known.weight[indices.year[i]], 0.0
        for k in range(len(seen)):
            biomass += seen[k] * weight[k] if by_weight else seen[k]
        indices.biomass[i] = biomass
        weighted += (indices.log_value[i] - math.log(biomass)) / indices.sd[i] ** 2
        precision += 1.0 / indices.sd[i] ** 2
    # At its best value, nothing flows back through q.
    indices.log_catchability[s] = log_q = weighted / precision if math.isnan(log_q) else log_q
    total = d_log_q = 0.0
    for i in range(first, end):
        sd, weight = indices.sd[i], known.weight[indices.year[i]]
        residual = (indices.log_value[i] - log_q - math.log(indices.biomass[i])) / sd
        total += math.log(sd) + 0.5 * residual**2
        indices.d_sd[i] = (1.0 - residual**2) / sd
        d_log_q -= residual / sd
        d_biomass = -residual / (sd * indices.biomass[i])
        for k in range(len(seen)):
            seen[k] = d_biomass * weight[k] if by_weight else d_biomass
        exposure_adjoint(known, p, d, indices.year[i], gear, timing, seen)
    return total, d_log_q


@kernel
def index_likelihood(
    known: Conditions, p: Population, d: Population, indices: Indices, sd: float, seen: Floats
) -> tuple[float, float]:
    """Of every series, with one σ and each q at its best value (Martell 2010, T19.2).

    Adds its own adjoint to d, and returns the value and d_sd. seen is [class] scratch.
    """
    indices.sd[:] = sd
    total = 0.0
    for s in range(len(indices.gear)):
        total += series_likelihood(known, p, d, indices, s, math.nan, seen)[0]
    return total, indices.d_sd.sum()
