"""The lognormal likelihood of indices of one pool of biomass, with its gradient.

With x = ln(B/B0), a residual is ln I − level − x. A level is ln(q B0), less the mean of the ln I
that share it, so it is of order one and does not move with B0. Its prior is flat.
"""

import math
from typing import NamedTuple

from mse.arrays import Floats, Ints
from mse.kernels.jit import kernel


class Indices(NamedTuple):
    """Every observation of every series, and room to work. Arrays are [observation] unless said."""

    row: Ints
    """Years since the first catch."""
    series: Ints
    group: Ints
    """Which catchability it has."""
    log_value: Floats
    """Without the creep in catchability, and less its group's mean."""
    stated_variance: Floats
    exponent: Floats
    """[series]: its parameter to this power is the variance beyond the stated one."""
    share: Floats
    """[group]: one over the number of observations."""
    level: Floats
    """[group]"""
    precision: Floats
    d_precision: Floats
    residual: Floats


@kernel
def set_precision(indices: Indices, spreads: Floats) -> float:
    """Fill in each observation's precision from its series' parameter, and return Σ ln σ."""
    total, series, free, variance, log_sd = 0.0, -1, 0.0, -1.0, 0.0
    for i in range(len(indices.row)):
        if indices.series[i] != series:
            series = indices.series[i]
            free = spreads[series] ** indices.exponent[series]
        if indices.stated_variance[i] + free != variance:
            variance = indices.stated_variance[i] + free
            log_sd = 0.5 * math.log(variance)
        indices.precision[i] = 1.0 / variance
        indices.d_precision[i] = -0.5 * variance
        total += log_sd
    return total


@kernel
def set_precision_adjoint(indices: Indices, spreads: Floats, d_spreads: Floats) -> None:
    """Fills d_spreads."""
    d_spreads[:] = 0.0
    for i in range(len(indices.row)):
        d_spreads[indices.series[i]] -= indices.d_precision[i] * indices.precision[i] ** 2
    for j in range(len(spreads)):
        d_spreads[j] *= indices.exponent[j] * spreads[j] ** (indices.exponent[j] - 1.0)


@kernel
def index_misfit(indices: Indices, x: Floats, d_x: Floats, d_level: Floats) -> float:
    """Σ residual² / 2σ². Adds its gradient to d_x, d_level and d_precision."""
    total = 0.0
    for i in range(len(indices.row)):
        row, group = indices.row[i], indices.group[i]
        residual = indices.residual[i] = indices.log_value[i] - indices.level[group] - x[row]
        pull = indices.precision[i] * residual
        total += 0.5 * pull * residual
        d_x[row] -= pull
        d_level[group] -= pull
        indices.d_precision[i] += 0.5 * residual**2
    return total


@kernel
def observation_error_likelihood(
    indices: Indices, values: Floats, d_values: Floats, x: Floats, d_x: Floats
) -> float:
    """−ln L of a known x. `values` are each series' spread, then each group's offset.

    A level is the one that makes its residuals sum to zero, plus its offset, which leaves the
    offsets nearly independent of every other parameter. Fills d_x.
    """
    series = len(indices.exponent)
    spreads, offsets, d_offsets = values[:series], values[series:], d_values[series:]
    for group in range(len(offsets)):
        indices.level[group] = offsets[group]
    for i in range(len(indices.row)):
        indices.level[indices.group[i]] -= x[indices.row[i]] * indices.share[indices.group[i]]
    d_x[:] = 0.0
    total = set_precision(indices, spreads) + index_misfit(indices, x, d_x, d_offsets)
    for i in range(len(indices.row)):
        d_x[indices.row[i]] -= d_offsets[indices.group[i]] * indices.share[indices.group[i]]
    set_precision_adjoint(indices, spreads, d_values[:series])
    return total
