"""What a metric is given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from mse.arrays import Floats


@dataclass(frozen=True, slots=True)
class Trajectories:
    """Some replicates of one procedure on one operating model, over a window of years.

    `run["catch"]` is [replicate, year], and a reference point such as `run["bmsy"]` is
    [replicate, 1], so that the two divide. Any variable of the results store can be asked for.
    """

    _read: Callable[[str], Floats]
    """Gives [replicate] or [replicate, year], from `_first_year` on."""
    _first_year: int
    projection: range
    """Every projected year."""
    years: range
    """The years of the window."""

    def __getitem__(self, variable: str) -> Floats:
        values = self._read(variable)
        if values.ndim == 1:
            return values[:, None]
        return values[:, self.years.start - self._first_year : self.years.stop - self._first_year]

    def between(self, first: int | None, last: int) -> Self:
        """Another window, in calendar years. It may reach into the history; None takes it all."""
        start = self._first_year if first is None else max(first, self._first_year)
        return replace(self, years=range(start, last + 1))
