"""The mode and its covariance in a valley that is too narrow for the ordinary methods.

Below BMSY a given catch is unstable: each year multiplies an error in the biomass. Without process
error, a productive stock that stayed there for long fits only within a hair's breadth of one scale
for each productivity, and just below that it dies out. A search stalls there, or never finds it and
ends at a large stock that fits badly. So here the first free parameter is solved for at every step,
and the others move along the valley's floor (variable projection).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from estimators.inference.mode import CONVERGED, Mode, best_of
from estimators.inference.model import Model
from estimators.inference.objective import objective, set_values
from estimators.inference.parameters import to_search
from mse.arrays import Floats
from mse.errors import InputError

# All are on the search scale, where a parameter at _FURTHEST has reached its bound.
_NARROWEST, _FURTHEST = 1e-15, 20.0
_STEP_ALONG, _STEP_ACROSS = 1e-4, 1e-12
_MOST_STEPS = 200
# Objectives that are this close are the same mode.
_SAME = 0.01
# Beyond this curvature across the valley, ordinary differences lose that along it.
_STEEP = 1e6


class _Point(NamedTuple):
    x: Floats
    value: float
    gradient: Floats


def best_with_valley(model: Model, mode: Mode) -> Mode:
    """The end of an ordinary search, unless that stalled in the valley or missed it.

    The first free parameter must be one of which more means more fish.
    """
    valley = _Valley(model, mode.values)
    others = (mode.x if mode.converged else to_search(valley.space))[1:]
    point = valley.floor(valley.wall(others))
    if point.value == math.inf or (mode.converged and point.value > mode.objective - _SAME):
        return mode
    if len(others):
        options = {"gtol": CONVERGED / 10, "maxiter": _MOST_STEPS}
        with np.errstate(invalid="ignore"):  # A line search may meet an infinite value.
            best = scipy.optimize.minimize(
                valley.profile, others, jac=True, method="BFGS", options=options
            )
        point = valley.floor(valley.wall(best.x))
    set_values(valley.space, point.x)
    found = replace(
        mode,
        space=valley.space,
        x=point.x,
        objective=point.value,
        largest_gradient=float(np.abs(point.gradient).max()),
        evaluations=mode.evaluations + valley.evaluations,
    )
    return best_of([mode, found])


def valley_covariance_root(model: Model, values: Floats, x: Floats) -> Floats | None:
    """A column across the valley and the rest along its floor; None if it is not steep."""
    valley, first, others = _Valley(model, values), x[0], x[1:]
    above, below = (valley.at(first + side, others) for side in (_STEP_ACROSS, -_STEP_ACROSS))
    across = (above.gradient[0] - below.gradient[0]) / (above.x[0] - below.x[0])
    if not across > _STEEP:
        return None
    slopes, along = np.empty(len(others)), np.empty((len(others), len(others)))
    for i, step in enumerate(_STEP_ALONG * np.eye(len(others))):
        above, below = (valley.floor(valley.at(first, others + side)) for side in (step, -step))
        slopes[i] = (above.x[0] - below.x[0]) / (2 * _STEP_ALONG)
        along[i] = (above.gradient[1:] - below.gradient[1:]) / (2 * _STEP_ALONG)
    # As in the ordinary covariance, a parameter on a bound has at least the logit's own curvature.
    named = np.arange(len(valley.space.scales) - 1)
    along[named, named] = np.maximum(along[named, named], 0.5)
    root = np.zeros((len(x), len(x)))
    try:
        root[1:, 1:] = np.linalg.inv(np.linalg.cholesky((along + along.T) / 2)).T
    except np.linalg.LinAlgError:
        raise InputError(
            "the fit is flat in some direction along its valley, so its uncertainty is unknown; "
            "fix a parameter or give it a prior"
        ) from None
    root[0] = np.append(across**-0.5, slopes @ root[1:, 1:])
    return root


class _Valley:
    def __init__(self, model: Model, values: Floats) -> None:
        self._likelihood, self.space = model.bound, model.space(values)
        self.evaluations = 0

    def profile(self, others: Floats) -> tuple[float, Floats]:
        """The objective on the floor, and its gradient along it."""
        point = self.floor(self.wall(others))
        return point.value, point.gradient[1:]

    def wall(self, others: Floats) -> _Point:
        """The smallest stock that can supply the catch. From afar, one strides over the floor."""
        return self._bracket(self.at(0.0, others), 1.0, lambda point: point.value == math.inf)[1]

    def floor(self, start: _Point) -> _Point:
        """The nearest point with no slope by the first parameter; or else a wall or a bound.

        The slope can leap past zero between one floating-point number and the next, so the
        gradient is interpolated between the two sides.
        """
        low, high = self._bracket(
            start, _STEP_ACROSS, lambda point: point.value == math.inf or point.gradient[0] < 0
        )
        if low is high or low.value == math.inf:
            return high
        share = high.gradient[0] / (high.gradient[0] - low.gradient[0])
        return high._replace(gradient=high.gradient + share * (low.gradient - high.gradient))

    def at(self, first: float, others: Floats) -> _Point:
        """The objective and its gradient."""
        x, gradient = np.append(first, others), np.zeros(len(others) + 1)
        self.evaluations += 1
        return _Point(x, objective(self._likelihood, self.space, x, gradient, False), gradient)

    def _bracket(
        self, start: _Point, stride: float, too_small: Callable[[_Point], bool]
    ) -> tuple[_Point, _Point]:
        """Either side of where the first parameter stops being too small; or its bound, twice."""
        near, far, others, rising = start, start, start.x[1:], too_small(start)
        stride = stride if rising else -stride
        while too_small(far) == rising:
            if far.x[0] * math.copysign(1, stride) > _FURTHEST:
                return far, far
            near, far, stride = far, self.at(far.x[0] + stride, others), 2 * stride
        low, high = (near, far) if rising else (far, near)
        while high.x[0] - low.x[0] > _NARROWEST * max(abs(high.x[0]), 1):
            middle = self.at((low.x[0] + high.x[0]) / 2, others)
            low, high = (middle, high) if too_small(middle) else (low, middle)
        return low, high
