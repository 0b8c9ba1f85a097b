"""The likelihood of a production model with process error, and its gradient.

The states are x = x̂ + L⁻ᵀ D^(−1/2) z, where x̂ is the most probable path given the parameters and
L D Lᵀ is the Gauss-Newton Hessian there (the transport map of Osmundsen, Kleppe and Liesenfeld
2021). The density of the parameters and z is exact, so a sampler gives the true posterior, on a
scale where z is nearly standard normal and independent of the rest. Its mode has z = 0, where it
is Laplace's approximation to the marginal likelihood, so no variance collapses there.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.biomass_kernel.indices import (
    Indices,
    index_misfit,
    set_precision,
    set_precision_adjoint,
)
from estimators.production.deterministic import (
    CAPACITY,
    INDEX_SPREADS,
    INITIAL_DEPLETION,
    PROCESS_SPREAD,
    SHAPE,
    R,
)
from estimators.production.states import (
    PENALTY,
    Factors,
    Path,
    Process,
    States,
    factorise,
    find_path,
    follow,
    process_misfit,
    solve,
)
from estimators.production.step import (
    BEND,
    BY_PARAMETER,
    CURVE_PARAMETERS,
    NEXT,
    SLOPE,
    SLOPE_BY_PARAMETER,
    STRAIN,
    STRAIN_BY_CAPACITY,
    STRAIN_BY_R,
    Curve,
    step,
)
from mse.arrays import Floats
from mse.kernels.jit import allocating_kernel, kernel


class StateSpaceData(NamedTuple):
    """The data, and room to work."""

    catch: Floats
    continuous: bool
    bias_per_variance: float
    exponent: float
    """The process parameter to this power is the variance."""
    indices: Indices
    x: Floats
    steps: Floats
    error: Floats
    states: States
    scale: Factors
    d_x: Floats
    d_weight: Floats


@kernel
def state_space_likelihood(values: Floats, d_values: Floats, data: StateSpaceData) -> float:
    """The values end with each year's z. Without any, this is the marginal likelihood alone."""
    indices, states, d_x = data.indices, data.states, data.d_x
    first_level = INDEX_SPREADS + len(indices.exponent)
    first_z = first_level + len(indices.level)
    spreads, z = values[INDEX_SPREADS:first_level], values[first_z:]
    d_level = d_values[first_level:first_z]
    variance = values[PROCESS_SPREAD] ** data.exponent
    curve = Curve(values[CAPACITY], values[R], values[SHAPE], data.continuous)
    process = Process(curve, 1.0 / variance, data.bias_per_variance * variance)

    total = set_precision(indices, spreads)
    _pool(indices, values[first_level:first_z], states)
    states.mode.x[0] = math.log(values[INITIAL_DEPLETION])
    # A draw must mean the same path whatever was evaluated before it, so it starts afresh.
    if not find_path(process, data.catch, states, len(z) == 0):
        return math.inf
    factorise(process.precision, states, 0.0, data.scale)
    total += _transport(process, data, z)
    if not total < math.inf:
        return math.inf

    d_x[:] = 0.0
    total += index_misfit(indices, data.x, d_x, d_level)
    d_precision, d_bias = _follow_adjoint(process.precision, data, d_values)
    d_precision += _transport_adjoint(process.precision, data, z, d_values, d_values[first_z:])
    d_start = d_x[0]
    by_precision, by_bias, by_start = _path_adjoint(process.precision, data, d_values, d_level)
    d_variance = (d_bias + by_bias) * data.bias_per_variance
    d_variance -= (d_precision + by_precision) / variance**2
    d_values[PROCESS_SPREAD] = d_variance * data.exponent * variance / values[PROCESS_SPREAD]
    d_values[INITIAL_DEPLETION] = (d_start + by_start) / values[INITIAL_DEPLETION]
    d_values[CAPACITY] /= curve.capacity
    set_precision_adjoint(indices, spreads, d_values[INDEX_SPREADS:first_level])
    return total


@allocating_kernel
def unfished_depletion(curve: Curve, x: Floats, steps: Floats) -> float:
    """The final B/K had the same process errors fallen on a stock that was never fished."""
    unfished, row = 0.0, np.empty(steps.shape[1])
    for t in range(len(steps)):
        step(curve, 0.0, unfished, row)
        # As in the truth, a stock far above K falls no lower than K/2.
        grown = max(row[NEXT], -math.log(2.0)) if unfished > 0.0 else row[NEXT]
        unfished = grown + x[t + 1] - steps[t, NEXT]
    return math.exp(unfished)


@kernel
def _pool(indices: Indices, levels: Floats, states: States) -> None:
    states.weight[:] = 0.0
    states.pull[:] = 0.0
    for group in range(len(levels)):
        indices.level[group] = levels[group]
    for i in range(len(indices.row)):
        row, precision = indices.row[i], indices.precision[i]
        states.weight[row] += precision
        states.pull[row] += precision * (indices.log_value[i] - levels[indices.group[i]])


@kernel
def _transport(process: Process, data: StateSpaceData, z: Floats) -> float:
    """Fill in the path that z stands for, and return −ln of its density on the scale of z."""
    mode, scale, shift, total = data.states.mode, data.scale, 0.0, 0.0
    data.x[0] = mode.x[0]
    for t in range(len(data.catch), 0, -1):
        if len(z):
            shift = z[t - 1] * math.sqrt(scale.variance[t]) - scale.link[t] * shift
        data.x[t] = mode.x[t] + shift
        total -= 0.5 * math.log(process.precision * scale.variance[t])
    if len(z):
        return total + follow(process, data.catch, Path(data.x, data.steps, data.error))
    for t in range(len(data.catch)):
        data.error[t] = mode.error[t]
        for k in range(SLOPE_BY_PARAMETER):
            data.steps[t, k] = mode.steps[t, k]
    return total + process_misfit(process.precision, mode)


@kernel
def _follow_adjoint(precision: float, data: StateSpaceData, d_curve: Floats) -> tuple[float, float]:
    """Of `process_misfit` − Σ ln λ / 2. Adds to d_x and d_curve; returns d_precision, d_bias."""
    d_precision = d_bias = 0.0
    for t in range(len(data.catch)):
        d_error = precision * data.error[t]
        data.d_x[t + 1] += d_error
        d_strain = 3.0 * PENALTY * data.steps[t, STRAIN] ** 2
        data.d_x[t] -= d_error * data.steps[t, SLOPE] + d_strain
        d_curve[CAPACITY] += d_strain * data.steps[t, STRAIN_BY_CAPACITY]
        d_curve[R] += d_strain * data.steps[t, STRAIN_BY_R]
        for k in range(CURVE_PARAMETERS):
            d_curve[k] -= d_error * data.steps[t, BY_PARAMETER + k]
        d_precision += 0.5 * (data.error[t] ** 2 - 1.0 / precision)
        d_bias += d_error
    return d_precision, d_bias


@kernel
def _transport_adjoint(
    precision: float, data: StateSpaceData, z: Floats, d_curve: Floats, d_z: Floats
) -> float:
    """Of the shift, Σ ln D / 2 and `factorise`. Turns d_x[1:] into d_x̂; returns d_precision."""
    mode, (variance, link), years = data.states.mode, data.scale, len(data.catch)
    d_shift = data.states.move
    d_shift[1] = data.d_x[1]
    for t in range(2, years + 1):
        d_shift[t] = data.d_x[t] - link[t - 1] * d_shift[t - 1]
    d_precision = d_later_pivot = 0.0
    for t in range(years, 0, -1):
        d_pivot = 0.5 * variance[t]
        if len(z):
            d_z[t - 1] = d_shift[t] * math.sqrt(variance[t])
            d_pivot *= 1.0 - d_z[t - 1] * z[t - 1]
        if t < years:
            d_link = -d_shift[t] * (data.x[t + 1] - mode.x[t + 1])
            d_beside = d_link * variance[t] - 2.0 * link[t] * d_later_pivot
            d_pivot += link[t] * (link[t] * d_later_pivot - d_link * variance[t])
            slope = mode.steps[t, SLOPE]
            d_precision += slope * (slope * d_pivot - d_beside)
            d_slope = precision * (2.0 * slope * d_pivot - d_beside)
            data.d_x[t] += d_slope * mode.steps[t, BEND]
            for k in range(CURVE_PARAMETERS):
                d_curve[k] += d_slope * mode.steps[t, SLOPE_BY_PARAMETER + k]
        data.d_weight[t] = d_later_pivot = d_pivot
        d_precision += d_pivot
    return d_precision


@kernel
def _path_adjoint(
    precision: float, data: StateSpaceData, d_curve: Floats, d_level: Floats
) -> tuple[float, float, float]:
    """Of x̂, by the implicit function theorem: with v = H⁻¹ d_x̂, subtract the gradient of v·∇J.

    Returns what it adds to d_precision, d_bias and d_x[0].
    """
    indices, (x, steps, error), v = data.indices, data.states.mode, data.d_x
    solve(data.states.hessian, v)
    d_precision = d_bias = 0.0
    for t in range(len(error)):
        change = v[t + 1] - steps[t, SLOPE] * v[t]
        for k in range(CURVE_PARAMETERS):
            by_step = steps[t, BY_PARAMETER + k] * change
            d_curve[k] += precision * (by_step + error[t] * steps[t, SLOPE_BY_PARAMETER + k] * v[t])
        d_strain = 6.0 * PENALTY * steps[t, STRAIN] * v[t]
        d_curve[CAPACITY] += d_strain * steps[t, STRAIN_BY_CAPACITY]
        d_curve[R] += d_strain * steps[t, STRAIN_BY_R]
        d_precision -= error[t] * change
        d_bias -= precision * change
    for i in range(len(indices.row)):
        row, group = indices.row[i], indices.group[i]
        residual = indices.log_value[i] - indices.level[group] - x[row]
        indices.d_precision[i] += data.d_weight[row] + residual * v[row]
        d_level[group] -= indices.precision[i] * v[row]
    return d_precision, d_bias, precision * steps[0, SLOPE] * v[1]
