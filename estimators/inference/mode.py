"""Finding the mode: from cold in phases, or from last year's estimates and curvature."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.inference.model import Model
from estimators.inference.optimiser import SCRATCH_ROWS, minimise
from estimators.inference.parameters import Space, to_search
from mse.arrays import Floats

CONVERGED = 1e-3
"""A fit has converged when its largest gradient on the search scale is below this."""

DECISIVE = 5.0
"""A mode whose objective is this far above another's has next to none of the posterior."""

_TOLERANCE = 1e-4
_EARLY_PHASE_TOLERANCE = 1e-2
# Real data take a few hundred. Data with next to no noise make a valley that takes thousands.
_MOST_STEPS = 10_000
_FIRST_VARIANCE = 0.1
_CAUTIOUS_VARIANCE = 0.003
_CLOSE = 1e-3


@dataclass(frozen=True, slots=True)
class Mode:
    """Where a search ended."""

    names: tuple[str, ...]
    space: Space
    x: Floats
    inverse_hessian: Floats
    """As the search learnt it: good for the next search, not for standard errors."""
    objective: float
    largest_gradient: float
    evaluations: int
    tuned: Any = None
    """Whatever its estimator set between searches, and wants back next year."""

    @property
    def values(self) -> Floats:
        """Every parameter, fixed or free."""
        return self.space.values

    @property
    def converged(self) -> bool:
        """Whether the gradient is small enough."""
        return self.largest_gradient < CONVERGED


def find_mode(model: Model, previous: Mode | None = None, tolerance: float = _TOLERANCE) -> Mode:
    """Start from a mode of fewer years' data if there is one, and from cold if that fails."""
    if smoother := model.smoother_models():
        starts = [find_mode(each, previous, tolerance) for each in smoother]
        return best_of([_downhill_from(model, s.values, tolerance, s.evaluations) for s in starts])
    if previous is not None and extends(model, previous):
        mode = _warm(model, previous, tolerance)
        if mode.converged:
            return mode
    return search_from(model, model.starting_values(), tolerance)


def best_of(modes: Sequence[Mode]) -> Mode:
    """The lowest. One that stalled loses to one that converged, unless it is clearly lower."""
    return min(modes, key=lambda mode: mode.objective - _CLOSE * mode.converged)


def search_from(model: Model, values: Floats, tolerance: float = _TOLERANCE) -> Mode:
    """Free the parameters phase by phase, so that variances cannot collapse before the rest fit."""
    spent = 0
    for phase in sorted(set(model.phases) - {0})[:-1]:
        early = _search(model, model.space(values, phase), _EARLY_PHASE_TOLERANCE, spent)
        values, spent = early.values, early.evaluations
    return search_in(model, model.space(values), tolerance, spent)


def search_in(model: Model, space: Space, tolerance: float = _TOLERANCE, spent: int = 0) -> Mode:
    """Free all of a space's parameters at once."""
    mode = _search(model, space, tolerance, spent)
    if mode.converged:
        return mode
    # A search can stall on curvature that it learnt far away. Forget that, once.
    return _search(model, mode.space, tolerance, mode.evaluations)


def search_on(model: Model, mode: Mode, inverse_hessian: Floats) -> Mode:
    """After a small change to the model, from its mode and its curvature. Both are used up."""
    found = _search(model, mode.space, _TOLERANCE, mode.evaluations, inverse_hessian, mode.x)
    return found if found.converged else search_in(model, found.space, spent=found.evaluations)


def extends(model: Model, previous: Mode) -> bool:
    """Whether the model is an earlier fit's, with at most more deviations."""
    same_parameters = previous.names == tuple(each.name for each in model.parameters)
    return same_parameters and len(previous.values) <= len(model.phases)


def _downhill_from(model: Model, values: Floats, tolerance: float, spent: int) -> Mode:
    """In short steps at first, which do not leap into the valley of another mode."""
    space = model.space(values)
    mode = _search(model, space, tolerance, spent, _CAUTIOUS_VARIANCE * np.eye(len(space.free)))
    return mode if mode.converged else search_in(model, mode.space, tolerance, mode.evaluations)


def _warm(model: Model, previous: Mode, tolerance: float) -> Mode:
    values, variances = model.continued(previous.values)
    space = model.space(values)
    size, known = len(space.free), len(previous.x)
    inverse_hessian = np.zeros((size, size))
    inverse_hessian[:known, :known] = previous.inverse_hessian
    for new, variance in zip(range(known, size), variances, strict=False):
        inverse_hessian[new, new] = variance
    return _search(model, space, tolerance, 0, inverse_hessian)


def _search(
    model: Model,
    space: Space,
    tolerance: float,
    spent: int,
    inverse_hessian: Floats | None = None,
    x: Floats | None = None,
) -> Mode:
    x = to_search(space) if x is None else x
    if inverse_hessian is None:
        inverse_hessian = _FIRST_VARIANCE * np.eye(len(x))
    scratch = np.empty((SCRATCH_ROWS, len(x)))
    value, largest_gradient, evaluations = minimise(
        model.bound, space, x, inverse_hessian, tolerance, _MOST_STEPS, scratch
    )
    names = tuple(each.name for each in model.parameters)
    return Mode(names, space, x, inverse_hessian, value, largest_gradient, spent + evaluations)
