"""A parameter as another program's file states it, and the setting that means the same."""

import math
from typing import Any, NamedTuple

from experiments.importers.admb.values import Place

FLAT_LIMB = 20.0
"""From this log variance on, a falling limb of selectivity is flat to five figures."""


class ParameterLine(NamedTuple):
    """`prior` is a prior's table without its bounds, and is empty for a flat one."""

    what: str
    place: Place
    estimated: bool
    lower: float
    upper: float
    start: float
    prior: dict[str, Any]

    def checked(self) -> "ParameterLine":
        """Only a parameter that is estimated must respect its bounds."""
        if self.estimated and not self.lower <= self.start <= self.upper > self.lower:
            self.place.fail(
                f"expected {self.what} to start between its bounds, but found {self.start:g} "
                f"with bounds {self.lower:g} and {self.upper:g}."
            )
        spreads = [self.prior.get(key, 1) for key in ("sd", "a", "b", "shape", "rate")]
        if self.estimated and not min(spreads) > 0:
            self.place.fail(f"expected the prior of {self.what} to have a spread that it can take.")
        return self

    def setting(
        self, low: float = -math.inf, high: float = math.inf, *, open_ends: bool = True
    ) -> float | dict[str, Any]:
        """A number or a prior. Bounds are narrowed to the values that make sense."""
        if not low <= self.start <= high or (open_ends and self.start == low):
            top = "" if high == math.inf else f" and at most {high:g}"
            self.place.fail(f"expected {self.what}, above {low:g}{top}, but found {self.start:g}.")
        if not self.estimated:
            return self.start
        lower, upper = max(self.lower, low), min(self.upper, high)
        start = self.start if lower < self.start < upper else None
        return {"kind": "uniform", **self.prior, "lower": lower, "upper": upper, "start": start}

    def log_q(self) -> float | dict[str, Any] | None:
        """With a flat prior, the closed form gives the same mode and the same posterior."""
        return None if self.estimated and not self.prior else self.setting()

    def require(self, value: float, feature: str) -> None:
        """Refuse a feature that is asked for unless the parameter is fixed at this value."""
        if self.estimated or self.start != value:
            self.place.refuse(f"{feature}: expected {self.what} to be fixed at {value:g}")
