"""The mode and its covariance in a valley that is too narrow for the ordinary methods.

Below BMSY a given catch is unstable: each year multiplies an error in the biomass. Without process
error, a productive stock that stayed there for long fits only within a hair's breadth of one scale
for each productivity, and just below that it dies out. A search stalls there, or never finds it and
ends at a large stock that fits badly. So here the first free parameter is solved for at every step,
and the others move along the valley's floor (variable projection).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from estimators.inference.binding import BoundLikelihood
from estimators.inference.curvature import LEAST_CURVATURE
from estimators.inference.mode import CONVERGED, Mode, best_of
from estimators.inference.model import Model
from estimators.inference.objective import objective, set_values
from estimators.inference.parameters import Space, to_search
from mse.arrays import Floats
from mse.errors import InputError
from mse.kernels.jit import kernel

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
    point = valley.floor(valley.wall(others), others)
    if point.value == math.inf or (mode.converged and point.value > mode.objective - _SAME):
        return mode
    # A point on the wall leads nowhere, but if it is lower, the other is not the best mode.
    if len(others) and abs(point.gradient[0]) < CONVERGED:
        with np.errstate(invalid="ignore"):  # A line search may meet an infinite value.
            best = scipy.optimize.minimize(
                valley.profile,
                others,
                jac=True,
                method="BFGS",
                options={"gtol": CONVERGED / 10, "maxiter": _MOST_STEPS},
            )
        point = valley.floor(valley.wall(best.x), best.x)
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
        above, below = (valley.floor(first, others + side) for side in (step, -step))
        slopes[i] = (above.x[0] - below.x[0]) / (2 * _STEP_ALONG)
        along[i] = (above.gradient[1:] - below.gradient[1:]) / (2 * _STEP_ALONG)
    named = np.arange(len(valley.space.scales) - 1)
    along[named, named] = np.maximum(along[named, named], LEAST_CURVATURE)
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
        point = self.floor(self.wall(others), others)
        return point.value, point.gradient[1:]

    def wall(self, others: Floats) -> float:
        """The smallest stock that can supply the catch. From afar, one strides over the floor."""
        return self._turn(0.0, others, stride=1.0, least_slope=-math.inf)[1]

    def floor(self, first: float, others: Floats) -> _Point:
        """The nearest point with no slope by the first parameter; or else a wall or a bound.

        The slope can leap past zero between one floating-point number and the next, so the
        gradient is interpolated between the two sides.
        """
        sides = self._turn(first, others, stride=_STEP_ACROSS, least_slope=0.0)
        low, high = (self.at(side, others) for side in sides)
        if sides[0] == sides[1] or low.value == math.inf:
            return high
        share = high.gradient[0] / (high.gradient[0] - low.gradient[0])
        return high._replace(gradient=high.gradient + share * (low.gradient - high.gradient))

    def at(self, first: float, others: Floats) -> _Point:
        """The objective and its gradient."""
        x, gradient = np.append(first, others), np.zeros(len(others) + 1)
        self.evaluations += 1
        return _Point(x, objective(self._likelihood, self.space, x, gradient, False), gradient)

    def _turn(
        self, first: float, others: Floats, *, stride: float, least_slope: float
    ) -> tuple[float, float]:
        x = np.append(first, others)
        low, high, evaluations = _bracket(
            self._likelihood, self.space, x, np.zeros(len(x)), stride, least_slope
        )
        self.evaluations += evaluations
        return low, high


@kernel
def _bracket(
    likelihood: BoundLikelihood,
    space: Space,
    x: Floats,
    gradient: Floats,
    stride: float,
    least_slope: float,
) -> tuple[float, float, int]:
    """Either side of where x[0] stops being too small, or its bound twice; and the evaluations.

    It is too small where the objective is infinite or has less than this slope. The strides double
    until they have crossed that place, and bisection then finds it.
    """
    low, high, evaluations = -math.inf, math.inf, 0
    while True:
        evaluations += 1
        value = objective(likelihood, space, x, gradient, False)
        if value < math.inf and gradient[0] >= least_slope:
            high = x[0]
        else:
            low = x[0]
        if high - low < math.inf:
            if high - low <= _NARROWEST * max(abs(high), 1.0):
                return low, high, evaluations
            x[0] = (low + high) / 2.0
        elif low > _FURTHEST or high < -_FURTHEST:
            return x[0], x[0], evaluations
        else:
            x[0] += stride if high == math.inf else -stride
            stride *= 2.0
