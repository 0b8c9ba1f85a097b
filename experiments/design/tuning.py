"""Finding the value of a setting at which a procedure just meets an objective."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from mse.errors import InputError
from mse.metrics.moments import Summary
from mse.metrics.objectives import Objective
from mse.settings import Number, Settings
from mse.streams import Streams

_FIRST_TRIALS = 5
_HALVINGS = 6


class Tuning(Settings):
    """A search for the value of one setting at which a procedure just meets an objective."""

    setting: str
    """Its path within the procedure, such as "rule.multiplier"."""
    between: tuple[Number, Number]
    """The lowest and the highest value to try."""
    objective: str
    """One of the experiment's, by name. It is judged on the reference set."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.between[0] >= self.between[1]:
            raise ValueError("between: give [lowest, highest], with the smaller one first")
        return self


class Tuned(NamedTuple):
    """Where a search ended."""

    value: float
    outcome: Literal["just met", "met throughout", "never met"]
    """If the objective never changes sides, `value` is the one that came nearest to doing so."""
    summary: Summary


def tuning_seed(seed: int) -> int:
    """The search has luck of its own, so that the experiment's replicates are a fresh test."""
    return int(Streams(seed, 0).generator("tuning").integers(2**63))


def search(
    tuning: Tuning, objective: Objective, trial: Callable[[Sequence[float]], list[Summary]]
) -> Tuned:
    """Scan the range, then halve the first interval in which the objective changes sides."""
    values = [_rounded(each) for each in np.linspace(*tuning.between, _FIRST_TRIALS)]
    found = dict(zip(values, trial(values), strict=True))

    def meets(value: float) -> bool:
        if not found[value].replicates:
            raise InputError(f"the trial of {tuning.setting} = {value:g} is unfinished; run again")
        return objective.margin(found[value].value) >= 0

    changes = [(a, b) for a, b in pairwise(values) if meets(a) != meets(b)]
    if not changes:
        nearest = min(values, key=lambda value: abs(objective.margin(found[value].value)))
        return Tuned(nearest, "met throughout" if meets(nearest) else "never met", found[nearest])
    failing, passing = sorted(changes[0], key=meets)
    for _ in range(_HALVINGS):
        middle = _rounded((failing + passing) / 2)
        (found[middle],) = trial([middle])
        failing, passing = (failing, middle) if meets(middle) else (middle, passing)
    return Tuned(passing, "just met", found[passing])


def _rounded(value: float) -> float:
    """Short enough to read in a label and to copy into a file."""
    return float(f"{value:.6g}")
