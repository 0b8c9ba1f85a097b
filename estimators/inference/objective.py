"""The negative log posterior on the search scale, for any model."""

import math

from estimators.inference.binding import BoundLikelihood, evaluate
from estimators.inference.densities import Density, negative_log_density
from estimators.inference.parameters import Space
from mse.arrays import Floats
from mse.kernels.jit import kernel


@kernel
def objective(
    likelihood: BoundLikelihood, space: Space, x: Floats, gradient: Floats, jacobian: bool
) -> float:
    """−ln (likelihood × priors), filling its gradient; infinite where the model cannot be run.

    A mode is that of the parameters as they are stated, so it has no Jacobian. A sampler moves
    on the search scale, and needs one.
    """
    set_values(space, x)
    space.d_values[:] = 0.0
    total = evaluate(likelihood, space.values, space.d_values)
    for i in range(len(x)):
        gradient[i] = space.d_values[space.free[i]]
    for i in range(len(space.scales)):
        _, width, is_log, density = space.scales[i, :4]
        value, place = space.values[space.free[i]], _expit(x[i])
        stretch = width * place * _expit(-x[i])
        prior, d_prior = negative_log_density(int(density), space.scales[i, 4:], value)
        total += prior
        gradient[i] = (gradient[i] + d_prior) * stretch * (value if is_log else 1.0)
        if jacobian:
            total -= math.log(stretch)
            gradient[i] -= 1.0 - 2.0 * place
            if is_log and int(density) != Density.NONE:
                total -= math.log(value)
                gradient[i] -= stretch
    finite = math.isfinite(total)
    for slope in gradient:
        finite &= math.isfinite(slope)
    return total if finite else math.inf


@kernel
def set_values(space: Space, x: Floats) -> None:
    """Put the parameters that x stands for into space.values."""
    for i in range(len(x)):
        value = x[i]
        if i < len(space.scales):
            value = space.scales[i, 0] + space.scales[i, 1] * _expit(value)
            value = math.exp(value) if space.scales[i, 2] else value
        space.values[space.free[i]] = value


@kernel
def _expit(x: float) -> float:
    return 1.0 / (1.0 + math.exp(-x))
