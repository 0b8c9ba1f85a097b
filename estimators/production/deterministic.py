"""The likelihood of a production model with observation error alone, and its gradient."""

import math
from typing import NamedTuple

from estimators.biomass_kernel.indices import Indices, observation_error_likelihood
from estimators.production.step import BY_PARAMETER, CURVE_PARAMETERS, NEXT, SLOPE, Curve, step
from mse.arrays import Floats
from mse.kernels.jit import kernel

CAPACITY, R, SHAPE, INITIAL_DEPLETION, PROCESS_SPREAD, INDEX_SPREADS = range(6)


class DeterministicData(NamedTuple):
    """The data, and room to work."""

    catch: Floats
    continuous: bool
    indices: Indices
    x: Floats
    steps: Floats
    d_x: Floats


@kernel
def deterministic_likelihood(values: Floats, d_values: Floats, data: DeterministicData) -> float:
    """Infinite if the stock cannot supply the catch."""
    x, steps, d_x = data.x, data.steps, data.d_x
    curve = Curve(values[CAPACITY], values[R], values[SHAPE], data.continuous)
    x[0] = math.log(values[INITIAL_DEPLETION])
    for t in range(len(steps)):
        step(curve, data.catch[t], x[t], steps[t])
        x[t + 1] = steps[t, NEXT]
        if not math.isfinite(x[t + 1]):
            return math.inf
    total = observation_error_likelihood(
        data.indices, values[INDEX_SPREADS:], d_values[INDEX_SPREADS:], x, d_x
    )
    for t in range(len(steps) - 1, -1, -1):
        d_x[t] += d_x[t + 1] * steps[t, SLOPE]
        for k in range(CURVE_PARAMETERS):
            d_values[k] += d_x[t + 1] * steps[t, BY_PARAMETER + k]
    d_values[CAPACITY] /= curve.capacity
    d_values[INITIAL_DEPLETION] = d_x[0] / values[INITIAL_DEPLETION]
    return total
