"""What a harvest rule is told of a fitted population."""

import math
from collections.abc import Sequence

from estimators.age_kernel.population import Conditions, Population
from estimators.age_kernel.spawning import first_spawning, spawn_and_recruit
from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.kernels.ageing import grow_older
from mse.kernels.jit import kernel
from mse.kernels.projection import Renewal
from mse.population.equilibrium import Equilibrium
from mse.population.forecast import AgeForecast


def estimate_of(
    known: Conditions,
    p: Population,
    spare: Population,
    *,
    reference_points: Sequence[float],
    selectivity: Floats,
    equilibrium: Equilibrium,
    recruitment_sd: float,
    unfished_start: Floats,
    on_bound: tuple[str, ...],
) -> Estimate:
    """In copies. The forecast has the last year's weights, and `spare` is overwritten.

    `reference_points` are B0, BMSY, FMSY and MSY, and `selectivity` that of all fleets together.
    """
    b0, bmsy, fmsy, msy = reference_points
    spawning = p.spawning_biomass.copy()
    breeding = known.sexes, known.recruit_age, known.curve, p.stock_recruit.copy()
    return Estimate(
        spawning_biomass=float(spawning[-1]),
        b0=b0,
        bmsy=bmsy,
        fmsy=fmsy,
        msy=msy,
        forecast=AgeForecast(
            numbers=p.numbers[-1].copy(),
            natural_mortality=p.m.copy(),
            selectivity=selectivity.copy(),
            weight=known.weight[-1],
            equilibrium=equilibrium,
            renewal=Renewal(known.fecundity[-1], *breeding, spawning, recruitment_sd),
        ),
        past_biomass=spawning[:-1],
        dynamic_b0=_dynamic_b0(known, p, unfished_start, spare),
        last_f=float(p.f[-1].sum()),
        on_bound=on_bound,
    )


@kernel
def _dynamic_b0(known: Conditions, p: Population, start: Floats, unfished: Population) -> float:
    """The same deviations, with no catch."""
    survival = unfished.survival[0]
    for k in range(len(p.m)):
        unfished.numbers[0, k], survival[k] = start[k], math.exp(-p.m[k])
    for i in range(len(p.stock_recruit)):
        unfished.stock_recruit[i] = p.stock_recruit[i]
    first_spawning(known, unfished)
    for y in range(1, len(p.deviation)):
        unfished.deviation[y] = p.deviation[y]
        grow_older(unfished.numbers[y - 1], survival, known.sexes, unfished.numbers[y])
        spawn_and_recruit(known, unfished, y)
    return unfished.spawning_biomass[-1]
