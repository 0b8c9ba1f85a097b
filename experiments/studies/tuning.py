"""Finding the value of a setting at which a procedure just meets an objective."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from experiments.studies.questions import Tuning
from mse.errors import InputError, choices
from mse.metrics.moments import Summary
from mse.metrics.objectives import Objective
from mse.streams import Streams

_FIRST_TRIALS = 5
_HALVINGS = 6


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


def with_setting(part: Any, path: str, value: float) -> Any:
    """A copy of a procedure, or of a part of one, with a setting changed and checked."""
    name, _, rest = path.partition(".")
    known = dict(part) if isinstance(part, BaseModel | dict) else getattr(part, "__dict__", {})
    if name not in known:
        raise InputError(f"there is no setting {name!r}. {choices(name, known)}")
    change = {name: with_setting(known[name], rest, value) if rest else value}
    if isinstance(part, dict):
        return part | change
    if isinstance(part, BaseModel):
        return type(part)(**{each: known[each] for each in part.model_fields_set} | change)
    changed = deepcopy(part)
    vars(changed).update(change)
    return changed


def _rounded(value: float) -> float:
    """Short enough to read in a label and to copy into a file."""
    return float(f"{value:.6g}")
