"""The population through the years, conditioned on its catch by Baranov's equation."""

import math

from estimators.age_kernel.population import Conditions, Population
from estimators.age_kernel.spawning import (
    first_spawning,
    first_spawning_adjoint,
    spawn_and_recruit,
    spawn_and_recruit_adjoint,
)
from mse.arrays import Floats
from mse.ceilings import HIGHEST_FITTED_F, PLAUSIBLE_F
from mse.kernels.ageing import grow_older, grow_older_adjoint
from mse.kernels.baranov import (
    baranov_catch,
    baranov_catch_adjoint,
    solve_baranov,
    solve_baranov_adjoint,
)
from mse.kernels.jit import kernel


@kernel
def project(known: Conditions, p: Population) -> None:
    """Fill in the states and F, from the rates and the first year's numbers."""
    years, fleets = known.catch.shape
    first_spawning(known, p)
    for y in range(years):
        selectivity = p.selectivity[known.period[y], :fleets]
        solve_baranov(
            known.catch[y], p.numbers[y], known.weight[y], selectivity, p.m,
            HIGHEST_FITTED_F, p.f[y], p.z[y], p.survival[y],
        )  # fmt: skip
        grow_older(p.numbers[y], p.survival[y], known.sexes, p.numbers[y + 1])
        spawn_and_recruit(known, p, y + 1)


@kernel
def project_adjoint(known: Conditions, p: Population, d: Population, jacobian: Floats) -> None:
    """Carry the adjoints of the states back to the rates and the first year's numbers."""
    years, fleets = known.catch.shape
    for y in range(years - 1, -1, -1):
        period = known.period[y]
        spawn_and_recruit_adjoint(known, p, d, y + 1)
        grow_older_adjoint(
            p.numbers[y], p.survival[y], known.sexes, d.numbers[y + 1], d.numbers[y], d.z[y]
        )
        solve_baranov_adjoint(
            p.numbers[y], known.weight[y], p.selectivity[period, :fleets], HIGHEST_FITTED_F,
            p.f[y], p.z[y], p.survival[y],
            d.f[y], d.z[y], d.numbers[y], d.selectivity[period, :fleets], d.m, jacobian,
        )  # fmt: skip
    first_spawning_adjoint(known, d)


@kernel
def catch_penalty(known: Conditions, p: Population, d: Population) -> float:
    """Steers a search away from stocks too small for their catch, and adds its own adjoint.

    It is zero up to PLAUSIBLE_F and smooth there, so that a mode may lie on either side. Once F
    has stopped at its maximum, the catch that is missing takes over.
    """
    total = 0.0
    for y in range(known.catch.shape[0]):
        for j in range(known.catch.shape[1]):
            excess = p.f[y, j] - PLAUSIBLE_F
            if excess > 0.0:
                total += excess**2
                d.f[y, j] += 2.0 * excess
            if p.f[y, j] == HIGHEST_FITTED_F:
                selectivity = p.selectivity[known.period[y], j]
                state = (
                    HIGHEST_FITTED_F,
                    p.numbers[y],
                    known.weight[y],
                    selectivity,
                    p.z[y],
                    p.survival[y],
                )
                taken = baranov_catch(*state)
                total += 100.0 * math.log(known.catch[y, j] / taken)
                d_selectivity = d.selectivity[known.period[y], j]
                baranov_catch_adjoint(*state, -100.0 / taken, d.numbers[y], d_selectivity, d.z[y])
    return total
