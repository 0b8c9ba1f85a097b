"""A stock under constant fishing, and the fishing rates at which it meets a condition.

The search is compiled because every fit, and every draw of a posterior, asks for FMSY.
"""

import math

from mse.arrays import Floats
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
def steady_state(
    f: float, schedules: Floats, sexes: int, by_pope: bool, stock_recruit: Curve
) -> tuple[float, float, float, float, float, float]:
    """`schedules` are M, selectivity, catch weight and fecundity, each [class].

    Beyond Fcrash, recruits and biomass are negative, and the slope of yield is −1.
    """
    given = (schedules[0], schedules[1], schedules[2], schedules[3], sexes)
    spawners, spawners_slope, exposed, exposed_slope = (
        pope_per_recruit(f, *given) if by_pope else per_recruit(f, *given)
    )
    recruits, by_spawners = steady_recruits(stock_recruit, spawners)
    gain = exposed + f * exposed_slope
    fewer_recruits = f * exposed * by_spawners * spawners_slope
    slope = recruits * gain + fewer_recruits if recruits > 0.0 else -1.0
    return spawners, f * exposed, recruits, recruits * spawners, gain, slope


@allocating_kernel
def first_crossing(
    quantity: int,
    level: float,
    highest: float,
    schedules: Floats,
    sexes: int,
    by_pope: bool,
    stock_recruit: Curve,
) -> float:
    """The lowest F at which a quantity comes down to a level; infinite if not by `highest`.

    F doubles until it has passed the root, which the Illinois method then closes in on (Dowell
    and Jarratt 1971). If that is slow, as where a quantity jumps, it bisects too.
    """
    stock = (schedules, sexes, by_pope, stock_recruit)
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
