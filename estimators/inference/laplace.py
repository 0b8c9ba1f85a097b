"""The normal approximation to a posterior, at its mode, on the search scale."""

import numpy as np

from estimators.inference.curvature import LEAST_CURVATURE
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import objective
from mse.arrays import Floats
from mse.errors import InputError

_STEP = 1e-5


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
    if (own := model.covariance_root(mode.values, mode.x)) is not None:
        return own
    curvature = hessian(model, mode.x, values=mode.values)
    # The floor keeps the draws of a parameter on a bound near it.
    named = np.arange(len(mode.space.scales))
    curvature[named, named] = np.maximum(curvature[named, named], LEAST_CURVATURE)
    try:
        return np.linalg.inv(np.linalg.cholesky(curvature)).T
    except np.linalg.LinAlgError:
        raise InputError(
            f"the fit is flat in some direction, mostly that of {_flattest(model, curvature)}, so "
            "its uncertainty is unknown; fix a parameter or give it a prior"
        ) from None


def _flattest(model: Model, curvature: Floats) -> str:
    """The named parameters that move most along the axis of least curvature."""
    axis = np.linalg.eigh(np.nan_to_num(curvature, posinf=0.0, neginf=0.0))[1][:, 0] ** 2
    names = [each.name for each in model.parameters if each.phase]
    shares = dict(zip(names, axis.tolist(), strict=False))
    shares["the yearly deviations"] = float(axis[len(names) :].sum())
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)
    return " and ".join(name for name in ranked[:3] if shares[name] > 0.1 * shares[ranked[0]])
