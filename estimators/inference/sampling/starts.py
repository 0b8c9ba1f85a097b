"""Where chains begin: around the mode, or where last year's ended."""

import math

import numpy as np

from estimators.inference.laplace import hessian
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import objective, set_values
from estimators.inference.parameters import Space, to_search
from estimators.inference.sampling.chains import Tuning
from estimators.inference.sampling.metric import root_from_curvature
from mse.arrays import Floats
from mse.errors import InputError

# Wider than the posterior, so that chains which fail to mix are seen to disagree.
_SPREAD = 1.5
_MOST_TRIES = 100


def around_mode(model: Model, mode: Mode, chains: int, generator: np.random.Generator) -> Tuning:
    """Scattered starts, and a metric from the curvature."""
    space = model.space(mode.values)
    # On the search scale a bound is infinitely far away, and no posterior has its mass there.
    places = (to_search(model.parameters, space), mode.x)
    centre = next((x for x in places if _height(model, space, x) < math.inf), None)
    if centre is None:
        raise InputError(
            "the model cannot be run at any values that the search tried, so it has no "
            "posterior; check the fixed values, the bounds and the units of the catch"
        )
    root = root_from_curvature(hessian(model, centre, values=mode.values, jacobian=True))
    highest = _height(model, space, centre) + 10 * (len(centre) + 5)
    positions = np.tile(centre, (chains, 1))
    for position in positions:
        for tries in range(_MOST_TRIES):
            x = centre + _SPREAD * 0.8**tries * root @ generator.standard_normal(len(centre))
            if _height(model, space, x) < highest:
                position[:] = x
                break
    return Tuning(positions, root, -0.25 * math.log(len(centre)) - 0.5)


def from_last_year(model: Model, mode: Mode, last: Tuning) -> Tuning:
    """Last year's positions and metric, with the new deviations added."""
    space, known = model.space(mode.values), len(last.root)
    added = len(mode.x) - known
    root = math.sqrt(model.new_deviation(mode.values)[1]) * np.eye(len(mode.x))
    root[:known, :known] = last.root
    positions = np.tile(mode.x, (len(last.positions), 1))
    for position, old in zip(positions, last.positions, strict=True):
        x = np.concatenate([old, mode.x[known:]])
        set_values(space, x)
        x[known:] = model.new_deviation(space.values[: len(space.values) - added])[0]
        # The new year's catch can be more than the stock of an old draw could give.
        if _height(model, space, x) < math.inf:
            position[:] = x
    return Tuning(positions, root, last.log_step)


def _height(model: Model, space: Space, x: Floats) -> float:
    return objective(model.pointer, model.data, space, x, np.empty(len(x)), True)
