"""Recruitment from spawning biomass."""

import math

from mse.kernels.jit import inlined_kernel, kernel

BEVERTON_HOLT, RICKER = range(2)


@inlined_kernel
def relative_recruitment(curve: int, steepness: float, depletion: float) -> float:
    """R/R0 at a spawning biomass of d = S/S0.

    Beverton-Holt: 4 h d / (1 − h + (5 h − 1) d).  Ricker: d (5 h)^(1.25 (1 − d)).
    Both give h at d = 0.2 (Mace and Doonan's steepness).
    """
    if depletion <= 0.0:
        return 0.0
    if curve == RICKER:
        return depletion * math.exp(1.25 * (1.0 - depletion) * math.log(5.0 * steepness))
    return 4.0 * steepness * depletion / (1.0 - steepness + (5.0 * steepness - 1.0) * depletion)


@inlined_kernel
def relative_recruitment_adjoint(
    curve: int, steepness: float, depletion: float, d_recruitment: float
) -> tuple[float, float]:
    """Returns d_steepness and d_depletion."""
    if depletion <= 0.0:
        return 0.0, 0.0
    if curve == RICKER:
        d_log = d_recruitment * relative_recruitment(curve, steepness, depletion)
        return (
            d_log * 1.25 * (1.0 - depletion) / steepness,
            d_log * (1.0 / depletion - 1.25 * math.log(5.0 * steepness)),
        )
    scale = 4.0 * d_recruitment / (1.0 - steepness + (5.0 * steepness - 1.0) * depletion) ** 2
    return scale * depletion * (1.0 - depletion), scale * steepness * (1.0 - steepness)


@kernel
def replacement(curve: int, h: float, spr: float) -> tuple[float, float, float]:
    """R/R0 in equilibrium, and its slopes against steepness and the SPR.

    It is negative where the stock cannot replace itself.
    """
    if curve == RICKER:
        beta = 1.25 * math.log(5.0 * h)
        depletion = 1.0 + math.log(spr) / beta
        by_h = 1.25 * (1.0 - depletion) / (beta * h * spr)
        return depletion / spr, by_h, (1.0 / beta - depletion) / spr**2
    scale = 1.0 / (5.0 * h - 1.0)
    level = (4.0 * h - (1.0 - h) / spr) * scale
    return level, (4.0 + 1.0 / spr - 5.0 * level) * scale, (1.0 - h) * scale / spr**2
