"""The objective's curvature and its inverse, compiled, for a fit that needs them on its way."""

from estimators.inference.binding import BoundLikelihood
from estimators.inference.objective import objective, set_values
from estimators.inference.parameters import Space
from mse.arrays import Floats
from mse.kernels.jit import kernel
from mse.kernels.vectors import add_multiple

LEAST_CURVATURE = 0.5
"""A parameter on a bound has none on the search scale. The logit's own is at most this."""

# Short, since a difference to one side errs in proportion to its step.
_STEP = 1e-7


@kernel
def forward_hessian(
    likelihood: BoundLikelihood, space: Space, x: Floats, gradient: Floats, hessian: Floats
) -> None:
    """By differences of the exact gradient. x and the space's values end as they began."""
    objective(likelihood, space, x, gradient, False)
    for i in range(len(x)):
        centre = x[i]
        x[i] = centre + _STEP
        objective(likelihood, space, x, hessian[i], False)
        add_multiple(-1.0, gradient, hessian[i])
        x[i] = centre
    set_values(space, x)
    for i in range(len(x)):
        for j in range(i + 1):
            hessian[i, j] = hessian[j, i] = (hessian[i, j] + hessian[j, i]) / (2.0 * _STEP)


@kernel
def sweep(matrix: Floats, first: int, stop: int) -> bool:
    """Gauss-Jordan inversion in place, on some of the pivots. False if one is not positive.

    Their block becomes its own inverse, and once all have been swept, so does the whole matrix.
    LAPACK's last bit can depend on the number of threads.
    """
    for k in range(first, stop):
        pivot, row = matrix[k, k], matrix[k]
        if not pivot > 0.0:
            return False
        row[k] = 1.0
        for j in range(len(row)):
            row[j] /= pivot
        for i in range(len(row)):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                add_multiple(-factor, row, matrix[i])
    return True
