"""An estimated stock carried forward under a constant catch, for rules that look ahead."""

import math
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.ceilings import HIGHEST_FITTED_F
from mse.kernels.ageing import grow_older
from mse.kernels.baranov import solve_baranov
from mse.kernels.jit import allocating_kernel
from mse.kernels.pope import MAX_U, solve_pope
from mse.kernels.stock_recruit import relative_recruitment


class Renewal(NamedTuple):
    """How a stock breeds."""

    fecundity: Floats
    """[class]"""
    sexes: int
    recruit_age: int
    curve: int
    stock_recruit: Floats
    """R0, B0 and steepness."""
    spawning_biomass: Floats
    """Of every year so far, the present one included."""
    sd: float
    """Of the log of recruitment, whose factor has mean one."""


@allocating_kernel
def project(
    numbers: Floats,
    m: Floats,
    selectivity: Floats,
    weight: Floats,
    renewal: Renewal,
    pope: bool,
    catch: float,
    normals: Floats,
) -> Floats:
    """Spawning biomass after each year. Selectivity is [1, class], and the rest [class]."""
    r0, b0, steepness = renewal.stock_recruit
    known = len(renewal.spawning_biomass)
    spawning = np.concatenate((renewal.spawning_biomass, np.zeros(len(normals))))
    catches, f, half_survival = np.full(1, catch), np.zeros(1), np.exp(-0.5 * m)
    now, older, z, survival = numbers.copy(), numbers.copy(), m.copy(), m.copy()
    for y in range(known, len(spawning)):
        if pope:
            solve_pope(catches, now, weight, selectivity, half_survival, MAX_U, f, survival)
        else:
            solve_baranov(catches, now, weight, selectivity, m, HIGHEST_FITTED_F, f, z, survival)
        grow_older(now, survival, renewal.sexes, older)
        now, older = older, now
        spawning[y] = (now * renewal.fecundity).sum()
        parents = spawning[max(y - renewal.recruit_age, 0)]
        recruits = r0 * relative_recruitment(renewal.curve, steepness, parents / b0)
        recruits *= math.exp(renewal.sd * normals[y - known] - 0.5 * renewal.sd**2) / renewal.sexes
        now[:: len(now) // renewal.sexes] = recruits
        if renewal.recruit_age > 0:
            spawning[y] += recruits * renewal.fecundity[0]
    return spawning[known:]
