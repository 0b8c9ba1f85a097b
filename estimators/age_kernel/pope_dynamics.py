"""The population through the years, under Pope's approximation. `f` holds exploitation rates."""

import math
from typing import NamedTuple

from estimators.age_kernel.population import Conditions, Population
from estimators.age_kernel.spawning import (
    first_spawning,
    first_spawning_adjoint,
    spawn_and_recruit,
    spawn_and_recruit_adjoint,
)
from mse.arrays import Floats
from mse.kernels.ageing import grow_older, grow_older_adjoint
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import blocks, largest
from mse.kernels.pope import MAX_U, solve_pope
from mse.kernels.vectors import add_multiple, dot

_PENALTY = 100.0


class Pope(NamedTuple):
    """What Pope's approximation needs beyond the population."""

    plausible_u: float
    """Where a class loses more than this share of its fish, a penalty begins."""
    half_survival: Floats
    """[class], exp(−M/2)."""
    taken: Floats
    """[year], the share of the catch that the stock could supply."""


@kernel
def project_pope(known: Conditions, p: Population, pope: Pope) -> None:
    """Fill in the states and u, but not Z. The adjoint of Z is that of −ln survival."""
    years, fleets = known.catch.shape
    for k in range(len(p.m)):
        pope.half_survival[k] = math.exp(-0.5 * p.m[k])
    first_spawning(known, p)
    for y in range(years):
        pope.taken[y] = solve_pope(
            known.catch[y], p.numbers[y], known.weight[y], p.selectivity[known.period[y], :fleets],
            pope.half_survival, MAX_U, p.f[y], p.survival[y],
        )  # fmt: skip
        grow_older(p.numbers[y], p.survival[y], known.sexes, p.numbers[y + 1])
        spawn_and_recruit(known, p, y + 1)


@kernel
def project_pope_adjoint(known: Conditions, p: Population, d: Population, pope: Pope) -> float:
    """Carry the adjoints of the states back, and return a penalty on rates that are too high."""
    penalty = 0.0
    for y in range(len(known.catch) - 1, -1, -1):
        spawn_and_recruit_adjoint(known, p, d, y + 1)
        grow_older_adjoint(
            p.numbers[y], p.survival[y], known.sexes, d.numbers[y + 1], d.numbers[y], d.z[y]
        )
        penalty += _catch_adjoint(known, p, d, pope, y)
    first_spawning_adjoint(known, d)
    return penalty


@inlined_kernel
def _catch_adjoint(known: Conditions, p: Population, d: Population, pope: Pope, y: int) -> float:
    """Back through Z = M − ln(1 − h), h = Σ u s, u = taken × catch / V and V = Σ N w s H.

    The penalty is smooth where it begins. Once the catch is cut, what is missing takes over.
    """
    half, u, d_u, d_h = pope.half_survival, p.f[y], d.f[y], d.z[y]
    selectivity, d_selectivity = p.selectivity[known.period[y]], d.selectivity[known.period[y]]
    survival, numbers, weight = p.survival[y], p.numbers[y], known.weight[y]
    most = 0.0
    for k in blocks(len(half)):
        thinning = half[k] * half[k] / survival[k]
        most = max(most, largest(thinning))
        d.m[k] += d_h[k]
        d_h[k] *= thinning
    top, excess = 0, 0.0
    if most * (1.0 - pope.plausible_u) > 1.0:
        while top < len(half) - 1 and half[top] * half[top] / survival[top] < most:
            top += 1
        excess = math.log(most * (1.0 - pope.plausible_u))
        d_h[top] += 2.0 * _PENALTY * excess * most

    d_log_taken = -_PENALTY
    for j in range(len(u)):
        d_u[j] += dot(d_h, selectivity[j])
        add_multiple(u[j], d_h, d_selectivity[j])
        d_log_taken += d_u[j] * u[j]
    for j in range(len(u)):
        if u[j] > 0.0:
            if pope.taken[y] < 1.0:
                d_u[j] -= d_log_taken * selectivity[j, top] / MAX_U
                d_selectivity[j, top] -= d_log_taken * u[j] / MAX_U
            d_biomass = -d_u[j] * u[j] ** 2 / (pope.taken[y] * known.catch[y, j])
            for k in blocks(len(half)):
                d_selected = d_biomass * weight[k] * half[k]
                d.numbers[y][k] += d_selected * selectivity[j][k]
                d_selectivity[j][k] += d_selected * numbers[k]
                d.m[k] -= 0.5 * d_selected * selectivity[j][k] * numbers[k]
    return 0.0 if excess == 0.0 else _PENALTY * (excess**2 - math.log(pope.taken[y]))
