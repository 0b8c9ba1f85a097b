"""Pope's approximation: the whole catch is taken in an instant, at the middle of the year.

Fleet j catches Cⱼ = uⱼ Σ N w sⱼ H, where H = exp(−M/2), and a share S = H² (1 − Σⱼ uⱼ sⱼ) of the
fish survive the year. Selectivity is [fleet, class]; catch and u are [fleet]; the rest are [class].
"""

import math

from mse.arrays import Floats
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import blocks, if_positive, largest, summed
from mse.kernels.vectors import add_multiple, fill

MAX_U = 0.999
"""A fit or a forecast takes no more than this share of any class, whatever the catch."""


@inlined_kernel
def pope_catch(
    u: float, numbers: Floats, weight: Floats, selectivity: Floats, half_survival: Floats
) -> float:
    """The catch of one fleet."""
    exposed = 0.0
    for k in blocks(len(numbers)):
        exposed += summed(numbers[k] * weight[k] * selectivity[k] * half_survival[k])
    return u * exposed


@inlined_kernel
def solve_pope(
    catch: Floats,
    numbers: Floats,
    weight: Floats,
    selectivity: Floats,
    half_survival: Floats,
    max_u: float,
    u: Floats,
    survival: Floats,
) -> float:
    """Fill u and survival, and return the share of the catch that is taken.

    If any class would lose more than max_u of its fish, every fleet is cut by the same factor.
    """
    fill(survival, 0.0)
    for j in range(len(u)):
        exposed = pope_catch(1.0, numbers, weight, selectivity[j], half_survival)
        # With no fish, the rate is vast but finite, so that the cut can bring it down.
        u[j] = min(catch[j] / exposed, 1e100) if catch[j] > 0.0 else 0.0
        add_multiple(u[j], selectivity[j], survival)
    peak = max_u
    for k in blocks(len(numbers)):
        peak = max(peak, largest(survival[k]))
    taken = max_u / peak if peak > max_u else 1.0
    for j in range(len(u)):
        u[j] *= taken
    for k in blocks(len(numbers)):
        spared = 1.0 - taken * survival[k]
        survival[k] = half_survival[k] * half_survival[k] * if_positive(-spared, 0.0, spared)
    return taken


@kernel
def pope_per_recruit(
    u: float, m: Floats, selectivity: Floats, weight: Floats, fecundity: Floats, sexes: int
) -> tuple[float, float, float, float]:
    """Spawners per recruit φe, ∂φe/∂u, yield per recruit and per unit of u φq, and ∂φq/∂u."""
    ages = len(m) // sexes
    spawners = spawners_slope = exposed = exposed_slope = alive = slope = 0.0
    for k in range(len(m)):
        if k % ages == 0:
            alive, slope = 1.0 / sexes, 0.0
        half = math.exp(-0.5 * m[k])
        survival = half**2 * (1.0 - u * selectivity[k])
        survival_slope = -(half**2) * selectivity[k]
        if k % ages == ages - 1:
            alive /= 1.0 - survival
            slope = (slope + alive * survival_slope) / (1.0 - survival)
        spawners += alive * fecundity[k]
        spawners_slope += slope * fecundity[k]
        exposed += alive * weight[k] * selectivity[k] * half
        exposed_slope += slope * weight[k] * selectivity[k] * half
        alive, slope = alive * survival, slope * survival + alive * survival_slope
    return spawners, spawners_slope, exposed, exposed_slope
