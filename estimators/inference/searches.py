"""Searches that test a mode: from other starts, and with one parameter held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators.inference.mode import Mode, search_from, search_in
from estimators.inference.model import Model
from estimators.inference.objective import set_values
from estimators.inference.parameters import search_space, to_search
from mse.arrays import Floats
from mse.errors import InputError, choices
from mse.former_names import current_name
from mse.streams import Streams

# Objectives that are this close are the same mode.
_SAME = 0.01
# A start moves by about this share of each parameter's range, on the scale that is searched.
_JITTER = 0.1
_MOST_TRIES = 100
# A profile goes on until the objective has risen by this, well past a 99% interval's 3.3.
_RISE = 6.0
_STEPS_A_SIDE = 25
# That of a 95% interval.
_PLAUSIBLE_RISE = 1.92


@dataclass(frozen=True, slots=True, kw_only=True)
class Searches:
    """Where several searches ended. Each array is [search]."""

    rise: Floats
    """The objective less the fit's own. Below zero, a search has found a better mode."""
    converged: tuple[bool, ...]
    quantities: dict[str, Floats]
    """NaN where the model could not be run."""

    @property
    def same(self) -> int:
        """How many converged at the fit's own objective."""
        return int((np.array(self.converged) & (np.abs(self.rise) < _SAME)).sum())

    @property
    def better(self) -> int:
        """How many did better than the fit, which is then not at the best mode."""
        return int((self.rise <= -_SAME).sum())


def jitter(model: Model, mode: Mode, starts: int, seed: int) -> Searches:
    """Cold searches, each from its own scattering of the named parameters around the mode."""
    if starts < 1:
        raise InputError(f"give at least one start, not {starts}")
    generators = (Streams(seed, start).generator("jitter") for start in range(starts))
    return _gather(model, mode, [jittered_search(model, mode, each) for each in generators])


def jittered_search(model: Model, mode: Mode, generator: np.random.Generator) -> Mode:
    """From the first scattering at which the model can be run; later ones are closer in."""
    values = model.starting_values()
    for tries in range(_MOST_TRIES):
        for place, each in enumerate(model.parameters):
            if each.phase:
                low, high = each.scaled(each.lower), each.scaled(each.upper)
                shift = 0.97**tries * _JITTER * (high - low) * generator.standard_normal()
                moved = min(max(each.scaled(mode.values[place]) + shift, low), high)
                values[place] = math.exp(moved) if each.log else moved
        space = model.space(values)
        set_values(space, to_search(space))
        if math.isfinite(model.run(space.values)):
            break
    return search_from(model, values)


def profile(model: Model, mode: Mode, name: str, values: Sequence[float] | None) -> Searches:
    """The best objective at each value of one parameter, in rising order of the values."""
    estimated = {each.name: at for at, each in enumerate(model.parameters) if each.phase}
    estimated |= {
        f"leading_{each}": at
        for each, at in estimated.items()
        if f"leading_{each}" in model.named(mode.values)
    }
    if current_name(name) not in estimated:
        raise InputError(f"{name!r} is not an estimated parameter. {choices(name, estimated)}")
    place = estimated[current_name(name)]
    held, centre = model.parameters[place], mode.values[place]
    for value in () if values is None else values:
        if not held.lower <= value <= held.upper:
            raise InputError(
                f"{name} = {value:g} is outside its bounds, {held.lower:g} to {held.upper:g}"
            )
    found = [_hold(model, mode, place, centre)] if values is None else []
    for side in (-1, 1):
        # Outwards from the mode, each search starting where the last one ended.
        if values is None:
            found += _walk(model, mode, place, side)
            continue
        last = mode
        for value in sorted(v for v in values if (v >= centre) == (side > 0))[::side]:
            found.append(_hold(model, last, place, value))
            last = found[-1] if found[-1].converged else last
    return _gather(model, mode, sorted(found, key=lambda each: each.values[place]))


def scale_is_open(model: Model, mode: Mode) -> bool:
    """Whether the data fit about as well at ten times the scale, or at a tenth near its bound.

    A likelihood that rises and then levels off has a curvature that does not show this.
    """
    names = [each.name if each.phase else "" for each in model.parameters]
    if (name := next((each for each in model.scales if each in names), None)) is None:
        return False
    place = names.index(name)
    scale, value = model.parameters[place], mode.values.item(place)
    for factor in (10.0, 0.1):
        other = value + math.log(factor) if name.startswith("log_") else value * factor
        if scale.lower < other < scale.upper:
            held = _hold(model, mode, place, other)
            of_prior = scale.penalty(other) - scale.penalty(value)
            return held.objective - mode.objective - of_prior < _PLAUSIBLE_RISE
    return False


def _walk(model: Model, mode: Mode, place: int, side: int) -> list[Mode]:
    """In steps that adapt, so that each raises the objective by about one."""
    held, last, found = model.parameters[place], mode, []
    at, bound = held.scaled(mode.values[place]), held.upper if side > 0 else held.lower
    room = abs(held.scaled(bound) - at)
    step, gone = (held.scaled(held.upper) - held.scaled(held.lower)) / 200, 0.0
    for _ in range(_STEPS_A_SIDE):
        if gone > 0.99 * room or last.objective > mode.objective + _RISE:
            break
        # Short of the bound itself, where a prior may have no density.
        further = min(gone + step, 0.999 * room)
        value = math.exp(at + side * further) if held.log else at + side * further
        tried = _hold(model, last, place, value)
        change = abs(tried.objective - last.objective)
        if change < _RISE / 2:
            found.append(last := tried)
            gone = further
        step *= min(max(1 / math.sqrt(change + 1e-9), 0.3), 2.0)
    return found


def _hold(model: Model, start: Mode, place: int, value: float) -> Mode:
    values = start.values.copy()
    values[place] = value
    free = [at for at, phase in enumerate(model.phases) if phase and at != place]
    found = search_in(model, search_space(model.parameters, values, free))
    # A fixed parameter's prior is not in the objective, but a held one's must be.
    return replace(found, objective=found.objective + model.parameters[place].penalty(value))


def _gather(model: Model, mode: Mode, found: Sequence[Mode]) -> Searches:
    reports = [
        model.report(each.values) if math.isfinite(each.objective) else model.named(each.values)
        for each in found
    ]
    return Searches(
        rise=np.array([each.objective - mode.objective for each in found]),
        converged=tuple(each.converged for each in found),
        quantities={
            name: np.array([each.get(name, math.nan) for each in reports])
            for name in model.report(mode.values)
        },
    )
