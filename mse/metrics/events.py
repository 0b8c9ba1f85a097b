"""Things that can happen in a year, written as in "B > 0.4 BMSY"."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator

from mse.arrays import Floats
from mse.errors import InputError, NoReferencePointError
from mse.metrics.trajectories import Trajectories

_VARIABLES = {"B": "spawning_biomass", "F": "fishing_mortality", "C": "catch", "TAC": "tac"}
_CATCH_REFERENCES = ("MSY", "CNOW")
_REFERENCES = {
    "B": ("B0", "BMSY", "BNOW"),
    "F": ("FMSY",),
    "C": _CATCH_REFERENCES,
    "TAC": _CATCH_REFERENCES,
}
_COMPARISON = re.compile(r"([A-Z]+)\s*([<>]=?)\s*(\d*\.?\d+(?:E[-+]?\d+)?)?\s*[*×]?\s*([A-Z]\w*)?")

# Fishing at exactly FMSY passes through a catch and back, and returns with a rounding error.
_TIE = 1e-9


class _Comparison(NamedTuple):
    variable: str
    sign: str
    multiple: float
    reference: str | None

    def holds(self, run: Trajectories) -> NDArray[np.bool_]:
        values = run[_VARIABLES[self.variable]]
        level = self.multiple * (reference_value(self.reference, run) if self.reference else 1.0)
        if self.sign in (">", "<="):
            return (values > level * (1 + _TIE)) == (self.sign == ">")
        return (values < level * (1 - _TIE)) == (self.sign == "<")

    @property
    def is_welcome(self) -> bool:
        return self.sign.startswith(">") != (self.variable == "F")


def reference_value(name: str, run: Trajectories) -> Floats:
    """[replicate, 1]. BNOW is at the start of the projection, and CNOW the last real catch."""
    now = run.projection.start
    if name.upper() == "BNOW":
        # With late spawning, the first year's own biomass depends on the procedure's catch.
        with suppress(InputError, KeyError):  # An older store has none.
            return run["bnow"]
        return run.between(now, now)["spawning_biomass"]
    if name.upper() == "CNOW":
        return run.between(now - 1, now - 1)["catch"]
    if ((values := run[name.lower()]) <= 0).any():
        raise NoReferencePointError(f"{name.upper()} is zero in some replicates")
    return values


def happens(event: str, run: Trajectories) -> NDArray[np.bool_]:
    """[replicate, year]"""
    return np.logical_and.reduce([each.holds(run) for each in _parse(event)])


def is_welcome(event: str) -> bool:
    """Whether it speaks only of more biomass, more catch or less fishing mortality."""
    return all(each.is_welcome for each in _parse(event))


@lru_cache(maxsize=1024)
def _parse(event: str) -> tuple[_Comparison, ...]:
    if len(event) > 200:
        raise ValueError("an event has at most 200 characters")
    text = event.upper().replace("≥", ">=").replace("≤", "<=")
    return tuple(_comparison(part.strip()) for part in text.split(" AND "))


def _comparison(text: str) -> _Comparison:
    match = _COMPARISON.fullmatch(text)
    if not match or match[1] not in _VARIABLES or not (match[3] or match[4]):
        raise ValueError(
            'write an event as in "B > 0.4 BMSY" or "B > BMSY and F < FMSY", '
            f"about one of {', '.join(_VARIABLES)}"
        )
    variable, sign, multiple, reference = match.groups()
    if reference and reference not in _REFERENCES[variable]:
        accepted = ", ".join(_REFERENCES[variable])
        raise ValueError(f"compare {variable} with a number or with {accepted}, not {reference}")
    return _Comparison(variable, sign, float(multiple or 1), reference)


def _checked(event: str) -> str:
    _parse(event)
    return event


Event = Annotated[str, AfterValidator(_checked)]
