"""From C* and F* to R0 and steepness (Martell 2010, Table 16)."""

import math

from estimators.age_kernel.population import Conditions, Population
from mse.kernels.jit import allocating_kernel, kernel
from mse.kernels.per_recruit import per_recruit, per_recruit_adjoint

STEEPEST = 0.99
"""An F* that asks for more steepness than this is penalised, and steepness stays below 1."""
_LEAST_INVERSE = (1.0 - STEEPEST) / (4.0 * STEEPEST)
_PENALTY = 1e4


@allocating_kernel
def derive_stock_recruit(known: Conditions, p: Population, msy: float, fmsy: float) -> float:
    """Set R0 and steepness so that yield peaks at (F*, C*), under the first year's weights.

    Setting the slope of yield to zero gives the compensation ratio κ:
        1/κ = SPR × D / (D + G),  D = φq + F ∂φq/∂F,  G = −F φq (∂φe/∂F) / φe
        R0 = C* / (F* φq) × (1 − 1/κ) / (1 − 1/(κ SPR)),  h = 1 / (1 + 4/κ)
    Returns a penalty, which is infinite if no Beverton-Holt curve comes near.
    """
    schedules = (p.m, p.selectivity[0, 0], known.weight[0], known.fecundity[0], known.sexes)
    spawners, spawners_slope, exposed, exposed_slope = per_recruit(fmsy, *schedules)
    spr = spawners / per_recruit(0.0, *schedules)[0]
    gain, loss = exposed + fmsy * exposed_slope, -fmsy * exposed * spawners_slope / spawners
    inverse, _, penalty, _ = _keep_positive(spr * gain / (gain + loss))
    if not (gain + loss > 0.0 and inverse < spr):
        return math.inf
    p.stock_recruit[0] = msy / (fmsy * exposed) * (1.0 - inverse) / (1.0 - inverse / spr)
    p.stock_recruit[2] = 1.0 / (1.0 + 4.0 * inverse)
    return penalty


@allocating_kernel
def derive_stock_recruit_adjoint(
    known: Conditions, p: Population, d: Population, msy: float, fmsy: float
) -> tuple[float, float]:
    """Adds to the adjoints of M and selectivity, and returns d_msy and d_fmsy."""
    schedules = (p.m, p.selectivity[0, 0], known.weight[0], known.fecundity[0], known.sexes)
    spawners, spawners_slope, exposed, exposed_slope = per_recruit(fmsy, *schedules)
    unfished = per_recruit(0.0, *schedules)[0]
    spr = spawners / unfished
    gain, loss = exposed + fmsy * exposed_slope, -fmsy * exposed * spawners_slope / spawners
    inverse, inverse_slope, _, penalty_slope = _keep_positive(spr * gain / (gain + loss))

    d_log_r0 = d.stock_recruit[0] * p.stock_recruit[0]
    d_inverse = d_log_r0 * (1.0 / (spr - inverse) - 1.0 / (1.0 - inverse))
    d_inverse -= 4.0 * d.stock_recruit[2] * p.stock_recruit[2] ** 2
    d_raw = (d_inverse * inverse_slope + penalty_slope) * spr / (gain + loss)
    d_log_spr = d_raw * gain - d_log_r0 * inverse / (spr - inverse)
    d_gain, d_log_loss = d_raw * loss / (gain + loss), -d_raw * gain * loss / (gain + loss)

    d_fished = (
        (d_log_spr - d_log_loss) / spawners,
        d_log_loss / spawners_slope,
        d_gain + (d_log_loss - d_log_r0) / exposed,
        d_gain * fmsy,
    )
    d_unfished = (-d_log_spr / unfished, 0.0, 0.0, 0.0)
    d_fmsy = d_gain * exposed_slope + (d_log_loss - d_log_r0) / fmsy
    d_fmsy += per_recruit_adjoint(fmsy, *schedules, d_fished, d.m, d.selectivity[0, 0])
    per_recruit_adjoint(0.0, *schedules, d_unfished, d.m, d.selectivity[0, 0])
    return d_log_r0 / msy, d_fmsy


@kernel
def _keep_positive(inverse: float) -> tuple[float, float, float, float]:
    """1/κ bent smoothly away from zero, its slope, a penalty for the bending, and its slope."""
    short = _LEAST_INVERSE - inverse
    if short <= 0.0:
        return inverse, 1.0, 0.0, 0.0
    shrink = _LEAST_INVERSE / (_LEAST_INVERSE + short)
    return _LEAST_INVERSE * shrink, shrink**2, _PENALTY * short**2, -2.0 * _PENALTY * short
