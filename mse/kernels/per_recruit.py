"""Spawning biomass and yield over the life of one recruit, with their slopes against F."""

import math

import numpy as np

from mse.arrays import Floats
from mse.kernels.baranov import mean_survival
from mse.kernels.jit import allocating_kernel, kernel


@allocating_kernel
def survivorship(f: float, m: Floats, selectivity: Floats, sexes: int) -> tuple[Floats, Floats]:
    """Survivors l of one recruit in each class, and c = ∂ ln l / ∂F.

    l₁ = 1/sexes, lₐ₊₁ = lₐ exp(−Zₐ), and the plus group is divided by 1 − exp(−Z).
    """
    ages = len(m) // sexes
    alive, log_slope = np.empty(len(m)), np.empty(len(m))
    for first in range(0, len(m), ages):
        last = first + ages - 1
        alive[first], log_slope[first] = 1.0 / sexes, 0.0
        for k in range(first, last):
            alive[k + 1] = alive[k] * math.exp(-m[k] - f * selectivity[k])
            log_slope[k + 1] = log_slope[k] - selectivity[k]
        lingering = 1.0 / math.expm1(m[last] + f * selectivity[last])
        alive[last] *= 1.0 + lingering
        log_slope[last] -= selectivity[last] * lingering
    return alive, log_slope


@kernel
def survivorship_adjoint(
    f: float,
    m: Floats,
    selectivity: Floats,
    sexes: int,
    d_log_alive: Floats,
    d_log_slope: Floats,
    d_z: Floats,
    d_selectivity: Floats,
) -> None:
    """Adds to d_z, for Z = M + F × selectivity, and to d_selectivity for its direct part."""
    ages = len(m) // sexes
    for first in range(0, len(m), ages):
        last = first + ages - 1
        lingering = 1.0 / math.expm1(m[last] + f * selectivity[last])
        older, older_slope = d_log_alive[last], d_log_slope[last]
        d_z[last] += lingering * (older_slope * selectivity[last] * (1.0 + lingering) - older)
        d_selectivity[last] -= older_slope * lingering
        for k in range(last - 1, first - 1, -1):
            d_z[k] -= older
            d_selectivity[k] -= older_slope
            older += d_log_alive[k]
            older_slope += d_log_slope[k]


@allocating_kernel
def per_recruit(
    f: float, m: Floats, selectivity: Floats, weight: Floats, fecundity: Floats, sexes: int
) -> tuple[float, float, float, float]:
    """Spawners per recruit φe, ∂φe/∂F, yield per recruit and per unit of F φq, and ∂φq/∂F.

    φe = Σ l × fecundity and φq = Σ l w s g(Z), with g(Z) = (1 − exp(−Z)) / Z. Arrays are [class].
    These are T16.9, T16.11, T17.4 and T17.5 of Martell (2010), with the plus group derived anew.
    """
    alive, log_slope = survivorship(f, m, selectivity, sexes)
    spawners = spawners_slope = exposed = exposed_slope = 0.0
    for k in range(len(m)):
        z = m[k] + f * selectivity[k]
        g, g1, _ = mean_survival(z, math.exp(-z))
        selected = alive[k] * weight[k] * selectivity[k]
        spawners += alive[k] * fecundity[k]
        spawners_slope += alive[k] * fecundity[k] * log_slope[k]
        exposed += selected * g
        exposed_slope += selected * (log_slope[k] * g + selectivity[k] * g1)
    return spawners, spawners_slope, exposed, exposed_slope


@allocating_kernel
def per_recruit_adjoint(
    f: float,
    m: Floats,
    selectivity: Floats,
    weight: Floats,
    fecundity: Floats,
    sexes: int,
    d_results: tuple[float, float, float, float],
    d_m: Floats,
    d_selectivity: Floats,
) -> float:
    """Adds to d_m and d_selectivity, and returns d_f."""
    d_spawners, d_spawners_slope, d_exposed, d_exposed_slope = d_results
    alive, log_slope = survivorship(f, m, selectivity, sexes)
    d_log_alive, d_log_slope, d_z = np.empty(len(m)), np.empty(len(m)), np.empty(len(m))
    for k in range(len(m)):
        s, biomass, eggs = selectivity[k], alive[k] * weight[k], alive[k] * fecundity[k]
        g, g1, g2 = mean_survival(m[k] + f * s, math.exp(-m[k] - f * s))
        d_g = d_exposed + d_exposed_slope * log_slope[k]
        d_selected = d_g * g + d_exposed_slope * s * g1
        d_eggs = d_spawners + d_spawners_slope * log_slope[k]
        d_log_alive[k] = eggs * d_eggs + biomass * s * d_selected
        d_log_slope[k] = eggs * d_spawners_slope + biomass * s * g * d_exposed_slope
        d_z[k] = biomass * s * (d_g * g1 + d_exposed_slope * s * g2)
        d_selectivity[k] += biomass * (d_selected + d_exposed_slope * s * g1)
    survivorship_adjoint(f, m, selectivity, sexes, d_log_alive, d_log_slope, d_z, d_selectivity)
    d_f = 0.0
    for k in range(len(m)):
        d_m[k] += d_z[k]
        d_selectivity[k] += d_z[k] * f
        d_f += d_z[k] * selectivity[k]
    return d_f
