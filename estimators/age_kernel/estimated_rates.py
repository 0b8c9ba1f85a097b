"""The population through the years, with each year's fishing rates as parameters.

Where the catch is taken exactly, a stock that is a little smaller is fished harder, and so is
smaller still. After decades of hard fishing, no search can follow how that compounds.
"""

import math
from typing import NamedTuple

from estimators.age_kernel.exposure import ALL_YEAR, BEFORE_CATCH, exposure, exposure_adjoint
from estimators.age_kernel.population import Conditions, Population
from estimators.age_kernel.spawning import (
    first_spawning,
    first_spawning_adjoint,
    spawn_and_recruit,
    spawn_and_recruit_adjoint,
)
from mse.arrays import Floats, Ints
from mse.kernels.ageing import grow_older, grow_older_adjoint
from mse.kernels.elementary import exp
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import blocks
from mse.kernels.vectors import add_multiple, dot, fill

_PENALTY = 100.0


class EstimatedRates(NamedTuple):
    """The log of each rate is a value of the model, and each catch is lognormal data."""

    place: Ints
    """[year, fleet], among the yearly values; −1 where there was no catch."""
    catch_sd: float
    by_pope: bool
    plausible: float
    """A penalty begins at this F of a fleet, or at this exploitation rate of a class."""
    catch: Floats
    """[year, fleet], as last predicted."""


@kernel
def project_rates(known: Conditions, p: Population, rates: EstimatedRates, yearly: Floats) -> None:
    """Fill in the states and the rates. Under Pope's approximation z holds h = Σ u s."""
    years, fleets = known.catch.shape
    first_spawning(known, p)
    for y in range(years):
        z, survival = p.z[y], p.survival[y]
        fill(z, 0.0)
        for j in range(fleets):
            p.f[y, j] = math.exp(yearly[rates.place[y, j]]) if rates.place[y, j] >= 0 else 0.0
            add_multiple(p.f[y, j], p.selectivity[known.period[y], j], z)
        for k in blocks(len(z)):
            if rates.by_pope:
                survival[k] = exp(-p.m[k]) * (1.0 - z[k])
            else:
                z[k] += p.m[k]
                survival[k] = exp(-z[k])
        grow_older(p.numbers[y], survival, known.sexes, p.numbers[y + 1])
        spawn_and_recruit(known, p, y + 1)


@kernel
def project_rates_adjoint(
    known: Conditions,
    p: Population,
    d: Population,
    rates: EstimatedRates,
    d_yearly: Floats,
    seen: Floats,
) -> tuple[float, float]:
    """Carry the adjoints back. Returns −ln L of the catch, and the penalty on high rates."""
    total = penalty = 0.0
    for y in range(len(known.catch) - 1, -1, -1):
        period, d_z = known.period[y], d.z[y]
        spawn_and_recruit_adjoint(known, p, d, y + 1)
        grow_older_adjoint(
            p.numbers[y], p.survival[y], known.sexes, d.numbers[y + 1], d.numbers[y], d_z
        )
        total += _catch_likelihood(known, p, d, rates, y, seen)
        add_multiple(1.0, d_z, d.m)
        penalty += _to_fishing(p, d, rates, y)
        for j in range(known.catch.shape[1]):
            if rates.place[y, j] >= 0:
                d_f = d.f[y, j] + dot(d_z, p.selectivity[period, j])
                d_yearly[rates.place[y, j]] += d_f * p.f[y, j]
                add_multiple(p.f[y, j], d_z, d.selectivity[period, j])
    first_spawning_adjoint(known, d)
    return total, penalty


@inlined_kernel
def _catch_likelihood(
    known: Conditions, p: Population, d: Population, rates: EstimatedRates, y: int, seen: Floats
) -> float:
    """Σ ε² / 2σ² over a year's fleets, with ε = ln(predicted / observed). Adds its own adjoint."""
    timing, total = BEFORE_CATCH if rates.by_pope else ALL_YEAR, 0.0
    for j in range(known.catch.shape[1]):
        if rates.place[y, j] >= 0:
            exposure(known, p, y, j, timing, seen)
            biomass = dot(seen, known.weight[y])
            rates.catch[y, j] = p.f[y, j] * biomass
            residual = math.log(rates.catch[y, j] / known.catch[y, j]) / rates.catch_sd
            total += 0.5 * residual**2
            d.f[y, j] += residual / (rates.catch_sd * p.f[y, j])
            fill(seen, 0.0)
            add_multiple(residual / (rates.catch_sd * biomass), known.weight[y], seen)
            exposure_adjoint(known, p, d, y, j, timing, seen)
    return total


@inlined_kernel
def _to_fishing(p: Population, d: Population, rates: EstimatedRates, y: int) -> float:
    """Turn the adjoint of −ln survival into that of Σ F s or Σ u s, and add the year's penalty."""
    penalty = 0.0
    if rates.by_pope:
        for k in range(len(p.m)):
            spared = 1.0 - p.z[y, k]
            if p.z[y, k] > rates.plausible:
                excess = math.log((1.0 - rates.plausible) / spared)
                penalty += _PENALTY * excess**2
                d.z[y, k] += 2.0 * _PENALTY * excess
            d.z[y, k] /= spared
        return penalty
    for j in range(p.f.shape[1]):
        excess = max(p.f[y, j] - rates.plausible, 0.0)
        penalty += excess**2
        d.f[y, j] += 2.0 * excess
    return penalty
