"""A stock under constant fishing, and the fishing rates at which it meets a condition.

The search is compiled because every fit, and every draw of a posterior, asks for FMSY.
"""

import math

import numpy as np

from mse.arrays import Floats
from mse.kernels.baranov import mean_survival
from mse.kernels.jit import allocating_kernel, kernel
from mse.kernels.per_recruit import per_recruit
from mse.kernels.pope import pope_per_recruit
from mse.kernels.recruitment_curves import Curve, steady_recruits

SPAWNERS, YIELD_PER_RECRUIT, RECRUITS, BIOMASS, YIELD_PER_RECRUIT_SLOPE, YIELD_SLOPE = range(6)
"""The places in what `steady_state` returns. Spawners are per recruit."""

_MOST_STEPS = 200


@kernel
def can_be_lived(schedules: Floats) -> bool:
    """Whether all are finite and not negative, and M, in the first row, is positive."""
    for row in range(len(schedules)):
        for value in schedules[row]:
            if not 0.0 <= value < math.inf or (row == 0 and value == 0.0):
                return False
    return schedules.size > 0


@allocating_kernel
def _per_recruit(
    f: float, schedules: Floats, fecundity: Floats, sexes: int, by_pope: bool
) -> tuple[float, float, float, float]:
    given = (schedules[0], schedules[1], schedules[2], fecundity, sexes)
    return pope_per_recruit(f, *given) if by_pope else per_recruit(f, *given)


@allocating_kernel
def _spawning_late(
    f: float, schedules: Floats, sexes: int, by_pope: bool, time: float
) -> tuple[float, float, float, float]:
    """Fecundity is cut to the share that lives to spawn, S^time, which also falls with F."""
    fecundity, fall = np.empty(schedules.shape[1]), np.empty(schedules.shape[1])
    for k in range(len(fecundity)):
        selectivity = schedules[1, k]
        spared = max(1.0 - f * selectivity, 1e-100) if by_pope else math.exp(-f * selectivity)
        fecundity[k] = schedules[3, k] * (math.exp(-schedules[0, k]) * spared) ** time
        fall[k] = fecundity[k] * time * (selectivity / spared if by_pope else selectivity)
    spawners, slope, exposed, exposed_slope = _per_recruit(f, schedules, fecundity, sexes, by_pope)
    slope -= _per_recruit(f, schedules, fall, sexes, by_pope)[0]
    return spawners, slope, exposed, exposed_slope


@allocating_kernel
def _bycatch_yield(f: float, schedules: Floats, sexes: int) -> tuple[float, float]:
    """Σ l b (1 − exp(−Z)) / Z for the fifth schedule b, and its slope against F."""
    caught, fall = np.empty(schedules.shape[1]), np.empty(schedules.shape[1])
    for k in range(len(caught)):
        z = schedules[0, k] + f * schedules[1, k]
        g, g1, _ = mean_survival(z, math.exp(-z))
        caught[k], fall[k] = schedules[4, k] * g, schedules[4, k] * g1 * schedules[1, k]
    bycatch, slope, _, _ = _per_recruit(f, schedules, caught, sexes, False)
    return bycatch, slope + _per_recruit(f, schedules, fall, sexes, False)[0]


@allocating_kernel
def steady_state(
    f: float,
    schedules: Floats,
    sexes: int,
    by_pope: bool,
    stock_recruit: Curve,
    spawning_time: float,
) -> tuple[float, float, float, float, float, float]:
    """`schedules` are M, selectivity, catch weight and fecundity, each [class]. A fifth may be the
    weight of bycatch that counts as yield, for each fish and unit of time.

    Beyond Fcrash, recruits and biomass are negative, and the slope of yield is −1.
    """
    spawners, spawners_slope, exposed, exposed_slope = (
        _spawning_late(f, schedules, sexes, by_pope, spawning_time)
        if spawning_time
        else _per_recruit(f, schedules, schedules[3], sexes, by_pope)
    )
    recruits, by_spawners = steady_recruits(stock_recruit, spawners)
    caught, gain = f * exposed, exposed + f * exposed_slope
    if len(schedules) > 4:
        bycatch, bycatch_slope = _bycatch_yield(f, schedules, sexes)
        caught, gain = caught + bycatch, gain + bycatch_slope
    slope = recruits * gain + caught * by_spawners * spawners_slope if recruits > 0.0 else -1.0
    return spawners, caught, recruits, recruits * spawners, gain, slope


@allocating_kernel
def first_crossing(
    quantity: int,
    level: float,
    highest: float,
    schedules: Floats,
    sexes: int,
    by_pope: bool,
    stock_recruit: Curve,
    spawning_time: float,
) -> float:
    """The lowest F at which a quantity comes down to a level; infinite if not by `highest`.

    F doubles until it has passed the root, which the Illinois method then closes in on (Dowell
    and Jarratt 1971). If that is slow, as where a quantity jumps, it bisects too.
    """
    stock = (schedules, sexes, by_pope, stock_recruit, spawning_time)
    low, high = 0.0, 0.0
    above = below = steady_state(0.0, *stock)[quantity] - level
    while below > 0.0:
        if high >= highest:
            return math.inf
        low, above, high = high, below, max(2.0 * high, highest / 2**8)
        below = steady_state(high, *stock)[quantity] - level
    last_side = 0
    for step in range(1, _MOST_STEPS):
        if below == 0.0 or high - low <= 1e-13 * high:
            break
        f = low + (high - low) * above / (above - below)
        if (step > 12 and step % 2 == 0) or not low < f < high:
            f = 0.5 * (low + high)
        found = steady_state(f, *stock)[quantity] - level
        if found > 0.0:
            low, above, below, last_side = f, found, 0.5 * below if last_side > 0 else below, 1
        else:
            high, below, above, last_side = f, found, 0.5 * above if last_side < 0 else above, -1
    return high
