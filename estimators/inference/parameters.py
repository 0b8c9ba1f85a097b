"""A model's parameters, and the unbounded scale on which they are searched."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.inference.densities import negative_log_density
from estimators.inference.priors import Prior
from mse.arrays import Floats, Ints
from mse.errors import InputError
from mse.kernels.jit import allocating_kernel

# A parameter within a hundredth of its range from a bound rests on it.
_EDGE = math.log(99)


class Parameter(NamedTuple):
    """One named number. Phase 0 is fixed at `start`; a cold fit frees phase 1, then 2, and on."""

    name: str
    start: float
    lower: float
    upper: float
    log: bool
    phase: int
    prior: Prior | None = None

    def scaled(self, value: float) -> float:
        """The value or its logarithm, whichever is searched."""
        return math.log(value) if self.log else value

    def penalty(self, value: float) -> float:
        """What its prior adds to the objective."""
        if self.prior is None:
            return 0.0
        arguments = np.array([*self.prior.arguments, 0, 0], dtype=float)
        return negative_log_density(int(self.prior.density), arguments, float(value))[0]


def parameter(
    name: str,
    setting: float | Prior | None,
    *,
    start: float,
    lower: float,
    upper: float,
    log: bool = True,
    phase: int = 1,
) -> Parameter:
    """A parameter as the user set it, with the model's defaults for what was left out."""
    if setting is None:
        return Parameter(name, start, lower, upper, log, phase)
    if isinstance(setting, float | int):
        return Parameter(name, setting, setting, setting, log, 0)
    lower = max(lower if setting.lower is None else setting.lower, setting.support[0])
    upper = min(upper if setting.upper is None else setting.upper, setting.support[1])
    if not lower < upper:
        raise InputError(
            f"{name}: no value lies between {lower:g} and {upper:g}; state both bounds"
        )
    stated = setting.middle if setting.start is None else setting.start
    start = start if stated is None else stated
    return Parameter(name, start, lower, upper, log and lower > 0, phase, setting)


class Space(NamedTuple):
    """The free parameters, as kernels see them: the named ones first, then the deviations.

    A named parameter is low + width × expit(x), or the exponential of that. A deviation is x.
    """

    free: Ints
    """For each x, its place among the values."""
    scales: Floats
    """[free named parameter, (low, width, is log, density, four arguments)]"""
    values: Floats
    """Every parameter, fixed or free, at the last x that was evaluated."""
    d_values: Floats


def search_space(parameters: Sequence[Parameter], values: Floats, free: Sequence[int]) -> Space:
    """The space in which only some of the values move. `free` is in rising order."""
    rows = [
        _scale(parameters[place]) for place in free[: len(parameters)] if place < len(parameters)
    ]
    scales = np.array(rows, dtype=float).reshape(len(rows), 8)
    return Space(np.array(free, dtype=np.int64), scales, values.copy(), np.zeros(len(values)))


def _scale(each: Parameter) -> tuple[float, ...]:
    low = each.scaled(each.lower)
    prior = (each.prior.density.value, *each.prior.arguments) if each.prior else ()
    return (low, each.scaled(each.upper) - low, each.log, *prior, 0, 0, 0, 0, 0)[:8]


@allocating_kernel
def to_search(space: Space) -> Floats:
    """A place to start a search: the x of the space's values, moved off any bound.

    The gradient vanishes at a bound, so a search that began there could never leave.
    """
    x = np.empty(len(space.free))
    for i in range(len(x)):
        x[i] = space.values[space.free[i]]
        if i < len(space.scales):
            scaled = math.log(max(x[i], 0.0)) if space.scales[i, 2] else x[i]
            place = min(max((scaled - space.scales[i, 0]) / space.scales[i, 1], 0.02), 0.98)
            x[i] = math.log(place / (1.0 - place))
    return x


def on_bound(parameters: Sequence[Parameter], space: Space, x: Floats) -> tuple[str, ...]:
    """The names of the parameters that rest on a bound."""
    named = enumerate(x[: len(space.scales)].tolist())
    return tuple(parameters[space.free[i]].name for i, each in named if abs(each) > _EDGE)


def near_bound(x: Floats) -> NDArray[np.bool_]:
    """Whether each named parameter's x rests on its upper bound; −x tells of the lower."""
    return x > _EDGE
