"""The normal approximation to a posterior, at its mode, on the search scale."""

import numpy as np

from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import objective, set_values
from mse.arrays import Floats
from mse.contracts.fitted_stock import DrawnStock
from mse.errors import InputError

_STEP = 1e-5
_MOST_DRAWS = 1000


def hessian(model: Model, x: Floats, *, values: Floats, jacobian: bool = False) -> Floats:
    """The objective's curvature at x, by central differences of its exact gradient."""
    space = model.space(values)
    above, below = np.empty((2, len(x), len(x)))
    for i, step in enumerate(_STEP * np.eye(len(x))):
        objective(model.bound, space, x + step, above[i], jacobian)
        objective(model.bound, space, x - step, below[i], jacobian)
    curvature = (above - below) / (2 * _STEP)
    return (curvature + curvature.T) / 2


def covariance_root(model: Model, mode: Mode) -> Floats:
    """A matrix L such that x + L z, with z standard normal, has the approximate posterior."""
    curvature = hessian(model, mode.x, values=mode.values)
    # A parameter on a bound has no curvature on the search scale. The logit's own curvature is
    # at most 1/2, and flooring at that keeps such draws near the bound.
    named = np.arange(len(mode.space.scales))
    curvature[named, named] = np.maximum(curvature[named, named], 0.5)
    try:
        return np.linalg.inv(np.linalg.cholesky(curvature)).T
    except np.linalg.LinAlgError:
        raise InputError(
            "the fit is flat in some direction, so its uncertainty is unknown; "
            "fix a parameter or give it a prior"
        ) from None


def normal_draw(
    model: Model, mode: Mode, root: Floats, generator: np.random.Generator
) -> tuple[Floats, DrawnStock]:
    """Values and their stock, among those that could give the real catch."""
    space = model.space(mode.values)
    for _ in range(_MOST_DRAWS):
        noise = generator.standard_normal(len(mode.x))
        # Not a matrix product, whose last bit can depend on the number of BLAS threads.
        set_values(space, mode.x + (root * noise).sum(axis=1))
        if (stock := model.stock(space.values)) is not None:
            return space.values, stock
    raise InputError(f"none of {_MOST_DRAWS} draws around the fit could supply the real catch")
