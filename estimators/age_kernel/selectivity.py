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
