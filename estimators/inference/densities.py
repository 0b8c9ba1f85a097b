"""The priors' densities, compiled."""

import math
from enum import IntEnum

from mse.arrays import Floats
from mse.kernels.jit import kernel


class Density(IntEnum):
    """NONE adds nothing to a mode, and is flat on the parameter's own scale, log or plain."""

    NONE = 0
    UNIFORM = 1
    LOG_UNIFORM = 2
    NORMAL = 3
    LOGNORMAL = 4
    BETA = 5
    GAMMA = 6
    INVERSE_GAMMA = 7


@kernel
def negative_log_density(density: int, arguments: Floats, v: float) -> tuple[float, float]:
    """−ln p(v), less its constant, and its derivative."""
    a, b = arguments[0], arguments[1]
    if density == Density.LOG_UNIFORM:
        return math.log(v), 1.0 / v
    if density == Density.NORMAL:
        return 0.5 * ((v - a) / b) ** 2, (v - a) / b**2
    if density == Density.LOGNORMAL:
        log_v = math.log(v)
        return log_v + 0.5 * ((log_v - a) / b) ** 2, (1.0 + (log_v - a) / b**2) / v
    if density == Density.BETA:
        above, below = v - arguments[2], arguments[3] - v
        value = (1.0 - a) * math.log(above) + (1.0 - b) * math.log(below)
        return value, (1.0 - a) / above - (1.0 - b) / below
    if density == Density.GAMMA:
        return (1.0 - a) * math.log(v) + b * v, (1.0 - a) / v + b
    if density == Density.INVERSE_GAMMA:
        return (1.0 + a) * math.log(v) + b / v, (1.0 + a) / v - b / v**2
    return 0.0, 0.0
