"""A start in equilibrium with some earlier fishing."""

import math
from typing import NamedTuple

import numpy as np

from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.jit import allocating_kernel, kernel
from mse.kernels.per_recruit import survivorship, survivorship_adjoint
from mse.kernels.stock_recruit import replacement


class EarlierFishing(NamedTuple):
    """Who fished before the first year, and by which catch equation."""

    fleet: int
    by_pope: bool
    catch: float
    """In a year; zero if it is not known."""
    catch_sd: float


@allocating_kernel
def start_fished(
    known: Conditions, p: Population, earlier: EarlierFishing, f: float, level: float
) -> None:
    """The first year's numbers: R0 × level × survivorship at the rate f. B0 must be known.

    A level of NaN stands for the one at which the fished stock replaces itself.
    """
    _, alive, spr = _equilibrium(known, p, earlier, f)
    if math.isnan(level):
        level = replacement(known.curve, p.stock_recruit[2], spr)[0]
    for k in range(len(alive)):
        p.numbers[0, k] = p.stock_recruit[0] * level * alive[k] if level > 0.0 else math.nan


@allocating_kernel
def start_fished_adjoint(
    known: Conditions, p: Population, d: Population, earlier: EarlierFishing, f: float, level: float
) -> tuple[float, float, float]:
    """Uses up the adjoint of the first year's numbers.

    Returns the negative log likelihood of the earlier catch, d_f and d_level.
    """
    r0, b0, steepness = p.stock_recruit
    z, alive, spr = _equilibrium(known, p, earlier, f)
    by_steepness = by_spr = d_recruits = d_f = total = 0.0
    if math.isnan(level):
        level, by_steepness, by_spr = replacement(known.curve, steepness, spr)
    if earlier.catch > 0.0 and f > 0.0:
        total, d_f = _catch_likelihood(known, p, d, earlier, f, alive * (r0 * level))
    for k in range(len(z)):
        d_recruits += d.numbers[0, k] * alive[k]
    d_level = d_recruits * r0
    d_spr = d_level * by_spr
    d.stock_recruit[0] += d_recruits * level + d_spr * spr / r0
    d.stock_recruit[1] -= d_spr * spr / b0
    d.stock_recruit[2] += d_level * by_steepness

    d_log_alive, d_z, unused = np.empty(len(z)), np.zeros(len(z)), np.zeros(len(z))
    for k in range(len(z)):
        d_alive = r0 * (d.numbers[0, k] * level + d_spr * known.fecundity[0, k] / b0)
        d_log_alive[k], d.numbers[0, k] = d_alive * alive[k], 0.0
    selectivity = p.selectivity[0, earlier.fleet]
    survivorship_adjoint(0.0, z, selectivity, known.sexes, d_log_alive, unused, d_z, unused)
    for k in range(len(z)):
        d_rate = d_z[k] / (1.0 - f * selectivity[k]) if earlier.by_pope else d_z[k]
        d.m[k] += d_z[k]
        d.selectivity[0, earlier.fleet, k] += d_rate * f
        d_f += d_rate * selectivity[k]
    return total, d_f, d_level


@kernel
def _catch_likelihood(
    known: Conditions,
    p: Population,
    d: Population,
    earlier: EarlierFishing,
    f: float,
    alive: Floats,
) -> tuple[float, float]:
    """ε² / 2σ², with ε the log of the equilibrium's catch over the known one.

    `alive` are the equilibrium's numbers. Adds its own adjoint to d, and returns d_f too.
    """
    weight, selectivity = known.weight[0], p.selectivity[0, earlier.fleet]
    exposed = 0.0
    for k in range(len(alive)):
        share = _exposed(earlier.by_pope, p.m[k], f * selectivity[k])[0]
        exposed += alive[k] * weight[k] * selectivity[k] * share
    residual = math.log(f * exposed / earlier.catch) / earlier.catch_sd
    d_f, d_exposed = residual / (earlier.catch_sd * f), residual / (earlier.catch_sd * exposed)
    for k in range(len(alive)):
        share, by_m, by_rate = _exposed(earlier.by_pope, p.m[k], f * selectivity[k])
        d_biomass = d_exposed * weight[k] * alive[k]
        d.numbers[0, k] += d_exposed * weight[k] * selectivity[k] * share
        d.selectivity[0, earlier.fleet, k] += d_biomass * (share + selectivity[k] * by_rate * f)
        d.m[k] += d_biomass * selectivity[k] * by_m
        d_f += d_biomass * selectivity[k] ** 2 * by_rate
    return 0.5 * residual**2, d_f


@kernel
def _exposed(by_pope: bool, m: float, rate: float) -> tuple[float, float, float]:
    """The share of the year's first numbers that a rate acts on, and its slopes against both."""
    if by_pope:
        return math.exp(-0.5 * m), -0.5 * math.exp(-0.5 * m), 0.0
    survival = math.exp(-m - rate)
    share = (1.0 - survival) / (m + rate)
    return share, (survival - share) / (m + rate), (survival - share) / (m + rate)


@allocating_kernel
def _equilibrium(
    known: Conditions, p: Population, earlier: EarlierFishing, f: float
) -> tuple[Floats, Floats, float]:
    """Z, survivorship and the spawning potential ratio."""
    z, selectivity = np.empty(len(p.m)), p.selectivity[0, earlier.fleet]
    for k in range(len(z)):
        rate = f * selectivity[k]
        z[k] = p.m[k] + (-math.log(1.0 - rate) if earlier.by_pope else rate)
    alive, _ = survivorship(0.0, z, selectivity, known.sexes)
    spawners = 0.0
    for k in range(len(z)):
        spawners += alive[k] * known.fecundity[0, k]
    return z, alive, spawners * p.stock_recruit[0] / p.stock_recruit[1]
