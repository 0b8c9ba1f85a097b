"""Selectivity curves."""

import math

from mse.arrays import Floats
from mse.kernels.jit import kernel


@kernel
def logistic(ages: Floats, age_50: float, scale: float, selectivity: Floats) -> None:
    """s = 1 / (1 + exp((age_50 − age) / scale)), for the age of each class."""
    for k in range(len(ages)):
        selectivity[k] = 1.0 / (1.0 + math.exp((age_50 - ages[k]) / scale))


@kernel
def logistic_adjoint(
    ages: Floats, age_50: float, scale: float, selectivity: Floats, d_selectivity: Floats
) -> tuple[float, float]:
    """Returns d_age_50 and d_scale."""
    d_age_50 = d_scale = 0.0
    for k in range(len(ages)):
        d_logit = d_selectivity[k] * selectivity[k] * (1.0 - selectivity[k])
        d_age_50 -= d_logit / scale
        d_scale -= d_logit * (ages[k] - age_50) / scale**2
    return d_age_50, d_scale


PEAK, LEFT, RIGHT, PLATEAU, FIRST, LAST = range(6)
"""The places in a double normal's shape. Each of the last four is NaN if it is left out."""


@kernel
def double_normal(ages: Floats, peak: float, shape: Floats, selectivity: Floats) -> None:
    """A Gaussian limb up to the peak, a plateau of ones, and a Gaussian limb down from its end.

    LEFT and RIGHT are the logs of the limbs' variances. PLATEAU, FIRST and LAST are logits: of the
    plateau's share of the older ages, and of the selectivity at age 0 and at the oldest age. This
    is age pattern 20 of Stock Synthesis, less the functions that smooth its joins.
    """
    end = _plateau_end(peak, shape[PLATEAU], ages[-1])[0]
    for k in range(len(ages)):
        selectivity[k] = 1.0
        if ages[k] < peak:
            selectivity[k] = _limb(peak - ages[k], peak, shape[LEFT], shape[FIRST])[0]
        elif ages[k] > end and not math.isnan(shape[RIGHT]):
            selectivity[k] = _limb(ages[k] - end, ages[-1] - end, shape[RIGHT], shape[LAST])[0]


@kernel
def double_normal_adjoint(
    ages: Floats, peak: float, shape: Floats, d_selectivity: Floats, d_shape: Floats
) -> float:
    """Adds to d_shape for all but the peak, and returns d_peak."""
    end, by_peak, by_plateau = _plateau_end(peak, shape[PLATEAU], ages[-1])
    d_peak = d_end = 0.0
    for k in range(len(ages)):
        if ages[k] < peak:
            _, moved, wider, lifted = _limb(peak - ages[k], peak, shape[LEFT], shape[FIRST])
            d_peak += d_selectivity[k] * moved
            d_shape[LEFT] += d_selectivity[k] * wider
            d_shape[FIRST] += d_selectivity[k] * lifted
        elif ages[k] > end and not math.isnan(shape[RIGHT]):
            _, moved, wider, lifted = _limb(
                ages[k] - end, ages[-1] - end, shape[RIGHT], shape[LAST]
            )
            d_end -= d_selectivity[k] * moved
            d_shape[RIGHT] += d_selectivity[k] * wider
            d_shape[LAST] += d_selectivity[k] * lifted
    d_shape[PLATEAU] += d_end * by_plateau
    return d_peak + d_end * by_peak


@kernel
def _plateau_end(peak: float, logit: float, oldest: float) -> tuple[float, float, float]:
    """The age, and its slopes against the peak and the logit."""
    if math.isnan(logit):
        return peak, 1.0, 0.0
    share, room = 1.0 / (1.0 + math.exp(-logit)), 0.99 * oldest - peak - 1.0
    return peak + 1.0 + share * room, 1.0 - share, share * (1.0 - share) * room


@kernel
def _limb(
    distance: float, reach: float, log_variance: float, logit: float
) -> tuple[float, float, float, float]:
    """exp(−distance² / variance), stretched if there is a logit to give its expit at `reach`.

    Also its slopes against the distance and reach together, the log variance and the logit.
    """
    precision = math.exp(-log_variance)
    x = distance**2 * precision
    height = math.exp(-x)
    if math.isnan(logit):
        return height, -2.0 * distance * precision * height, x * height, 0.0
    far = reach**2 * precision
    drop, whole_fall = 1.0 / (1.0 + math.exp(logit)), -math.expm1(-far)
    fallen = -math.expm1(-x) / whole_fall
    by_x, by_far = -drop * height / whole_fall, drop * fallen * math.exp(-far) / whole_fall
    return (
        1.0 - drop * fallen,
        2.0 * precision * (by_x * distance + by_far * reach),
        -by_x * x - by_far * far,
        drop * (1.0 - drop) * fallen,
    )
