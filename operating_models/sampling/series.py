"""A series that grows year by year, and shows only what has been reported."""

from bisect import bisect_right
from typing import Self

import numpy as np

from mse.arrays import Floats, Ints


class Series:
    """Real rows and then simulated ones. Each row has a year, a value and a stated precision."""

    def __init__(self, years: Ints, values: Floats, precision: Floats, room: int, lag: int) -> None:
        self._years = np.concatenate([years, np.zeros(room, dtype=np.int64)])
        self._values = np.concatenate([values, np.zeros((room, *values.shape[1:]))])
        self._precision = np.concatenate([precision, np.zeros(room)])
        self._real, self._lag = len(years), lag
        self._simulated: list[int] = []

    def copy(self) -> Self:
        """A series that grows apart from this one."""
        twin = object.__new__(type(self))
        twin._years, twin._values = self._years.copy(), self._values.copy()
        twin._precision, twin._simulated = self._precision.copy(), self._simulated.copy()
        twin._real, twin._lag = self._real, self._lag
        return twin

    def append(self, year: int, value: Floats | float, precision: float) -> None:
        """Add a year's observation."""
        row = self._real + len(self._simulated)
        self._years[row], self._values[row], self._precision[row] = year, value, precision
        self._simulated.append(year)

    def extend(self, years: list[int], values: list[float], precision: list[float]) -> None:
        """Add several years' observations."""
        rows = slice(first := self._real + len(self._simulated), first + len(years))
        self._years[rows], self._values[rows], self._precision[rows] = years, values, precision
        self._simulated += years

    def reported(self, advice_year: int) -> tuple[Ints, Floats, Floats] | None:
        """Copies, since a view would lead back to the rows that are not yet reported."""
        end = self._real + bisect_right(self._simulated, advice_year - 1 - self._lag)
        if not end:
            return None
        return self._years[:end].copy(), self._values[:end].copy(), self._precision[:end].copy()
