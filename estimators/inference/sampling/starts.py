"""Where chains begin: around the modes, or where last year's ended."""

import math
from itertools import cycle
from typing import NamedTuple

import numpy as np

from estimators.inference.laplace import hessian
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import objective, set_values
from estimators.inference.parameters import Space, to_search
from estimators.inference.sampling.chains import Tuning
from estimators.inference.sampling.metric import root_from_curvature
from estimators.inference.searches import jittered_search
from mse.arrays import Floats
from mse.errors import InputError

# Wider than the posterior, so that chains which fail to mix are seen to disagree.
_SPREAD = 1.5
_MOST_TRIES = 100
# The hunt for other modes ends at either limit, and keeps those with this relative mass.
_MOST_SEARCHES = 16
_SEARCH_GRADIENTS = 4000
_LEAST_SHARE = 0.01


class _Peak(NamedTuple):
    centre: Floats
    root: Floats
    height: float

    @property
    def log_mass(self) -> float:
        """By Laplace's approximation, less a constant."""
        return float(np.log(self.root.diagonal()).sum()) - self.height

    def holds(self, x: Floats) -> bool:
        """Whether a point is within one standard deviation."""
        return bool(np.linalg.norm(np.linalg.solve(self.root, x - self.centre)) < 1)


def around_modes(model: Model, mode: Mode, chains: int, generator: np.random.Generator) -> Tuning:
    """Scattered starts, shared among the modes that matter, and a metric from the chief one."""
    peaks, space = _peaks(model, mode, generator), model.space(mode.values)
    positions = np.empty((chains, len(mode.x)))
    for position, (centre, root, height) in zip(positions, cycle(peaks)):
        position[:] = centre
        for tries in range(_MOST_TRIES):
            x = centre + _SPREAD * 0.8**tries * root @ generator.standard_normal(len(centre))
            if _height(model, space, x) < height + 10 * (len(centre) + 5):
                position[:] = x
                break
    return Tuning(positions, peaks[0].root, -0.25 * math.log(len(mode.x)) - 0.5)


def _peaks(model: Model, mode: Mode, generator: np.random.Generator) -> list[_Peak]:
    """The heaviest first. Chains that all began at one mode could agree, and all miss another."""
    peaks: list[_Peak] = []
    found, spent = [mode], 0
    while len(mode.space.scales) and len(found) <= _MOST_SEARCHES and spent < _SEARCH_GRADIENTS:
        found.append(jittered_search(model, mode, generator))
        spent += found[-1].evaluations
    for each in found:
        # On the search scale a bound is infinitely far away, and no posterior has its mass there.
        space = model.space(each.values)
        places = (to_search(space), each.x)
        centre = next((x for x in places if _height(model, space, x) < math.inf), None)
        if centre is None or not (each.converged or each is mode):
            continue
        if not any(peak.holds(centre) for peak in peaks):
            curvature = hessian(model, centre, values=each.values, jacobian=True)
            root = root_from_curvature(curvature)
            peaks.append(_Peak(centre, root, _height(model, space, centre)))
    if not peaks:
        raise InputError(
            "the model cannot be run at any values that the search tried, so it has no "
            "posterior; check the fixed values, the bounds and the units of the catch"
        )
    peaks.sort(key=lambda peak: -peak.log_mass)
    return [peak for peak in peaks if peak.log_mass > peaks[0].log_mass + math.log(_LEAST_SHARE)]


def from_last_year(model: Model, mode: Mode, last: Tuning) -> Tuning:
    """Last year's positions and metric, with the new deviations added."""
    space, known = model.space(mode.values), len(last.root)
    old_values = len(mode.values) - (len(mode.x) - known)
    root = np.diag(np.sqrt([*np.ones(known), *model.appended(mode.values[:old_values])[1]]))
    root[:known, :known] = last.root
    positions = np.tile(mode.x, (len(last.positions), 1))
    for position, old in zip(positions, last.positions, strict=True):
        x = np.concatenate([old, mode.x[known:]])
        set_values(space, x)
        x[known:] = model.appended(space.values[:old_values])[0]
        # The new year's catch can be more than the stock of an old draw could give.
        if _height(model, space, x) < math.inf:
            position[:] = x
    return Tuning(positions, root, last.log_step)


def _height(model: Model, space: Space, x: Floats) -> float:
    return objective(model.bound, space, x, np.empty(len(x)), True)
