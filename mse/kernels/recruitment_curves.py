"""Every stock-recruit curve that a truth can have. Fits compile only the two that they use."""

import math

from mse.kernels.jit import kernel
from mse.kernels.stock_recruit import BEVERTON_HOLT, RICKER, relative_recruitment, replacement

FLAT_TOPPED, HOCKEY_STICK, SHEPHERD, SURVIVAL, RICKER_POWER = range(RICKER + 1, RICKER + 6)

# A Ricker-power curve may touch the replacement line at B0, where rounding would move B0 far.
_UNFISHED = 1.0 - 1e-5

Curve = tuple[int, float, float, float, float]
"""Its kind, R0, B0, and two parameters a and b. Where it has only a steepness, that is a."""


@kernel
def recruits_from(curve: Curve, spawning_biomass: float) -> float:
    """R0 times a function of d = S/B0.

    Hockey stick: b + (1 − b) min(d/a, 1).  Shepherd: d (1 + a) / (1 + a dᵇ).
    Survival: d exp(a (1 − dᵇ)).  Ricker-power: d exp(a (1 − d)ᵇ), and 1 beyond d = 1.
    """
    kind, r0, b0, a, b = curve
    d = spawning_biomass / b0
    if kind <= RICKER or d <= 0.0:
        return r0 * relative_recruitment(kind, a, d)
    if kind == FLAT_TOPPED:
        return r0 * relative_recruitment(BEVERTON_HOLT, a, min(d, 1.0))
    if kind == HOCKEY_STICK:
        return r0 * (b + (1.0 - b) * min(d / a, 1.0))
    if kind == RICKER_POWER:
        return r0 * d * math.exp(a * (1.0 - d) ** b) if d < 1.0 else r0
    if kind == SHEPHERD:
        return r0 * d * (1.0 + a) / (1.0 + a * d**b)
    return r0 * d * math.exp(a * (1.0 - d**b))


@kernel
def steady_recruits(curve: Curve, spawners_per_recruit: float) -> tuple[float, float]:
    """The recruitment that replaces itself, and its slope against spawners per recruit.

    It is negative where the stock cannot replace itself.
    """
    kind, r0, b0, a, b = curve
    spr = max(spawners_per_recruit * r0 / b0, 1e-100)
    if (
        (kind == FLAT_TOPPED and spr > 1.0)
        or (kind == HOCKEY_STICK and spr >= a)
        or (kind == RICKER_POWER and spr > _UNFISHED)
    ):
        level, slope = 1.0, 0.0
    elif kind == RICKER_POWER:
        power = -math.log(spr) / a  # This is (1 − d)ᵇ.
        level, slope = 1.0 - power, 1.0 / (a * spr)
        if power < 1.0:
            fall = power ** (1.0 / b)
            level = (1.0 - fall) / spr
            slope = (slope * fall / (b * power) - level) / spr
    elif kind <= FLAT_TOPPED:
        level, _, slope = replacement(RICKER if kind == RICKER else BEVERTON_HOLT, a, spr)
    elif kind == HOCKEY_STICK:
        level = b / (1.0 - (1.0 - b) * spr / a) if b else spr - a
        slope = level**2 * (1.0 - b) / (a * b) if b else 1.0
    else:  # Both give dᵇ and its slope, and R/R0 is d over the SPR.
        power = (spr * (1.0 + a) - 1.0) / a if kind == SHEPHERD else 1.0 + math.log(spr) / a
        rise = (1.0 + a) / a if kind == SHEPHERD else 1.0 / (a * spr)
        level = power ** (1.0 / b) / spr if power > 0.0 else power
        slope = level * (rise / (b * power) - 1.0 / spr) if power > 0.0 else rise
    return r0 * level, r0 * slope * r0 / b0
