"""Spawning biomass, and the recruits that it gives."""

import math

from estimators.age_kernel.population import Conditions, Population
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.stock_recruit import relative_recruitment, relative_recruitment_adjoint
from mse.kernels.vectors import add_multiple, dot


@kernel
def first_spawning(known: Conditions, p: Population) -> None:
    """The spawning biomass of the first year, whose numbers already hold their recruits."""
    p.spawning_biomass[0] = dot(p.numbers[0], known.fecundity[0])


@kernel
def first_spawning_adjoint(known: Conditions, d: Population) -> None:
    """Adds to the adjoint of the first year's numbers."""
    add_multiple(d.spawning_biomass[0], known.fecundity[0], d.numbers[0])


@inlined_kernel
def spawn_and_recruit(known: Conditions, p: Population, y: int) -> None:
    """R = R0 × curve(S/B0) × exp(deviation), with S from the year of birth.

    Before the first year, S is that of the first. Recruits of age 0 do not spawn.
    """
    r0, b0, steepness = p.stock_recruit[0], p.stock_recruit[1], p.stock_recruit[2]
    p.spawning_biomass[y] = dot(p.numbers[y], known.fecundity[y])
    depletion = p.spawning_biomass[max(y - known.recruit_age, 0)] / b0
    recruits = r0 * relative_recruitment(known.curve, steepness, depletion)
    recruits *= math.exp(p.deviation[y]) / known.sexes
    for sex in range(known.sexes):
        k = sex * (len(p.m) // 2)
        p.numbers[y, k] = recruits
        if known.recruit_age > 0:
            p.spawning_biomass[y] += recruits * known.fecundity[y, k]


@inlined_kernel
def spawn_and_recruit_adjoint(known: Conditions, p: Population, d: Population, y: int) -> None:
    """Adds to the adjoints of the curve, the deviation, the parents and the older fish."""
    r0, b0, steepness = p.stock_recruit[0], p.stock_recruit[1], p.stock_recruit[2]
    birth = max(y - known.recruit_age, 0)
    d_recruits = 0.0
    for sex in range(known.sexes):
        k = sex * (len(p.m) // 2)
        d_recruits += d.numbers[y, k]
        if known.recruit_age > 0:
            d_recruits += d.spawning_biomass[y] * known.fecundity[y, k]
    depletion = p.spawning_biomass[birth] / b0
    d_curve = d_recruits * r0 * math.exp(p.deviation[y]) / known.sexes
    d_steepness, d_depletion = relative_recruitment_adjoint(
        known.curve, steepness, depletion, d_curve
    )
    d.deviation[y] += d_recruits * p.numbers[y, 0]
    d.stock_recruit[0] += d_recruits * p.numbers[y, 0] / r0
    d.stock_recruit[1] -= d_depletion * depletion / b0
    d.stock_recruit[2] += d_steepness
    d.spawning_biomass[birth] += d_depletion / b0
    add_multiple(d.spawning_biomass[y], known.fecundity[y], d.numbers[y])
