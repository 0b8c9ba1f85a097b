"""The named values of an .rdat file, each checked as it is taken."""

import math
from typing import Any

import numpy as np

from experiments.importers.asap.r_text import RList
from mse.arrays import Floats
from mse.errors import InputError

_MOST = {"nyears": 1000, "nages": 200, "nfleets": 100, "nindices": 100}
_LARGEST = 1e30


class Output:
    """A value is named by its path, as R would: "options$frac.yr.spawn"."""

    def __init__(self, root: Any) -> None:
        self._root = root
        if not (isinstance(root, RList) and {"parms", "N.age"} <= dict(root.entries).keys()):
            raise InputError("this is not the output of ASAP3, which has parms and N.age.")
        years, ages, self.fleets, self.indices = (
            self.whole(f"parms${name}", 0 if name == "nindices" else 1 + (name != "nfleets"), most)
            for name, most in _MOST.items()
        )
        self.years = self.whole("parms$styr", 0, 9999) + np.arange(years)
        self.ages = np.arange(1, ages + 1)

    def _find(self, path: str) -> Any:
        value = self._root
        for name in path.split("$"):
            value = dict(value.entries).get(name) if isinstance(value, RList) else None
        if value is None:
            raise InputError(f"{path} is missing; give the whole file, as ASAP3 wrote it.")
        return value

    def array(
        self, path: str, *shape: int, low: float | None = 0.0, high: float = _LARGEST
    ) -> Floats:
        """With no `low`, any value passes."""
        return self._checked(path, self._find(path), shape, low, high)

    def number(self, path: str, low: float = 0.0, high: float = _LARGEST) -> float:
        """A single value."""
        return float(self.array(path, 1, low=low, high=high)[0])

    def whole(self, path: str, low: int, high: int) -> int:
        """A single whole number."""
        return int(self.wholes(path, 1, low, high)[0])

    def wholes(self, path: str, count: int, low: int, high: int) -> list[int]:
        """Whole numbers, such as one for each fleet."""
        values = self.array(path, count, low=low, high=high)
        if (values % 1).any():
            raise InputError(f"{path} has {values[values % 1 > 0][0]:g}; expected a whole number.")
        return [int(each) for each in values]

    def at_age(self, path: str, high: float = _LARGEST) -> Floats:
        """[year, age]"""
        return self.array(path, len(self.years), len(self.ages), high=high)

    def of_fleet(self, path: str, fleet: int, ages: int | None = None) -> Floats:
        """[year, age], from a path with {} for the fleet's number.

        With ten fleets or more ASAP calls them all 0, so each is found by its place.
        """
        group, name = path.split("$")
        entries, path = getattr(self._find(group), "entries", []), path.format(fleet + 1)
        found = [value for key, value in entries if key == name.format(0)][fleet : fleet + 1]
        value = found[0] if found else self._find(path)
        shape = len(self.years), ages or len(self.ages)
        return self._checked(path, value, shape, 0.0, _LARGEST)

    def by_fleet(self, path: str) -> Floats:
        """[year, fleet, sex, age]"""
        return np.stack([self.of_fleet(path, n) for n in range(self.fleets)], axis=1)[:, :, None]

    def _checked(
        self, path: str, value: Any, shape: tuple[int, ...], low: float | None, high: float
    ) -> Floats:
        values = np.atleast_1d(value) if isinstance(value, float | np.ndarray) else np.empty(0)
        if values.shape != shape and not (values.size == math.prod(shape) == max(shape)):
            wanted, found = (" by ".join(map(str, each)) for each in (shape, values.shape))
            raise InputError(f"{path} has {found} numbers; expected {wanted}.")
        values = values.reshape(shape)
        if low is not None and (wrong := ~((values >= low) & (values <= high))).any():
            at = tuple(np.argwhere(wrong)[0])
            is_at_age = shape == (len(self.years), len(self.ages)) if len(shape) == 2 else False
            where = f" in {self.years[at[0]]} at age {self.ages[at[1]]}" if is_at_age else ""
            span = f"from {low:g} to {high:g}" if high < _LARGEST else f"of at least {low:g}"
            raise InputError(f"{path} is {values[at]:g}{where}; expected a number {span}.")
        return values
