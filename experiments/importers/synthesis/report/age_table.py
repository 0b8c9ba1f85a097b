"""A table with a column for each age, read into arrays. These hold most of a report."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from experiments.importers.synthesis.report.sections import (
    LARGEST,
    Report,
    is_undefined,
    key,
    number,
)
from mse.arrays import Floats
from mse.errors import InputError

# Far beyond any real model, and few enough to fit in memory.
_MOST_VALUES = 20_000_000


class AgeTable:
    """Each row has some labels, such as its year and morph, and then a value for each age."""

    def __init__(self, report: Report, section: str, oldest: int) -> None:
        self.section, self._ages = section, oldest + 1
        first, text = report.text(section)
        lines, ages = enumerate(text.split("\n"), first), [*map(str, range(oldest + 1))]
        headings = next(
            (w for _, each in lines if (w := each.split())[-self._ages :] == ages), None
        )
        if headings is None:
            raise InputError(f"{section} has no table with a column for each age, 0 to {oldest}")
        self._headings = [key(each) for each in headings[: -self._ages]]
        self._rows: list[tuple[int, list[str]]] = []
        for line, each in lines:
            words = each.split(maxsplit=len(self._headings))
            if not words or words[0].startswith("#"):
                break
            if len(words) <= len(self._headings):
                raise InputError(f"line {line}: this row of {section} has no values")
            self._rows.append((line, words))

    def has(self, heading: str) -> bool:
        """Whether there is such a label."""
        return key(heading) in self._headings

    def array(
        self,
        axes: Mapping[str, Iterable[int]],
        where: Mapping[str, str] | None = None,
        *,
        undefined: bool = False,
    ) -> Floats:
        """[*axes, age], of the rows with the labels `where`, and NaN where there is no row.

        `undefined` reads 0/0, the mean weight of an age that a gear never selects, as zero.
        """
        rows = self._rows
        for heading, label in (where or {}).items():
            column = self._column(heading)
            rows = [row for row in rows if row[1][column] == label]
        shape, places = [], []
        for heading, labels in axes.items():
            place = {str(each): index for index, each in enumerate(labels)}
            shape.append(len(place))
            column = self._column(heading)
            places.append([place.get(row[1][column], -1) for row in rows])
        if np.prod(shape, dtype=float) * self._ages > _MOST_VALUES:
            raise InputError(f"{self.section} passes the limit of {_MOST_VALUES:,} values")
        found = np.full((*shape, self._ages), np.nan)
        indices = np.array(places, dtype=np.int64)
        if (wanted := np.flatnonzero((indices >= 0).all(axis=0))).size:
            found[tuple(indices[:, wanted])] = self._values([rows[at] for at in wanted], undefined)
        return found

    def _column(self, heading: str) -> int:
        if not self.has(heading):
            raise InputError(f"{self.section} has no column {heading}")
        return self._headings.index(key(heading))

    def _values(self, rows: Sequence[tuple[int, list[str]]], undefined: bool) -> Floats:
        try:
            values = np.loadtxt([words[-1] for _, words in rows], comments=None, ndmin=2)
            if values.shape[1] == self._ages and ((values >= 0) & (values < LARGEST)).all():
                return values
        except ValueError:
            pass
        return np.array([self._checked(line, words[-1].split(), undefined) for line, words in rows])

    def _checked(self, line: int, words: list[str], undefined: bool) -> list[float]:
        """The slow way, which can say what is amiss."""
        if len(words) != self._ages:
            raise InputError(f"line {line}: there are {len(words)} values for {self._ages} ages")
        values = []
        for age, word in enumerate(words):
            blank = undefined and is_undefined(word)
            value = 0.0 if blank else number(word, line, f"age {age} in {self.section}")
            # Rounding leaves a few values a hair below zero.
            if value < -1e-9:
                raise InputError(f"line {line}: age {age} is {value:g}, and must not be negative")
            values.append(max(value, 0.0))
        return values


def carried_on(values: Floats, years: Sequence[int], what: str, *, zeros: bool = False) -> Floats:
    """[year, ...]. Older versions print a year only if it differs from the year before.

    `zeros` says that a year of nothing but zeros was never filled in either.
    """
    values = values.copy()
    for row, year in enumerate(years):
        absent = np.isnan(values[row])
        if zeros and row and not values[row].any():
            absent[:] = True
        if absent.any():
            if row == 0:
                raise InputError(f"{what} lacks a row for {year}")
            values[row] = np.where(absent, values[row - 1], values[row])
    return values


def complete(values: Floats, years: Sequence[int], what: str) -> Floats:
    """[year, ...], of which every row must be there."""
    absent = np.isnan(values).reshape(len(values), -1).any(axis=1)
    if absent.any():
        raise InputError(f"{what} lacks a row for {years[int(absent.argmax())]}")
    return values


def span_like(yearly: Floats, mean: Floats) -> slice:
    """The latest and shortest run of years whose mean is nearest to a given one."""
    gaps = (yearly - mean).reshape(len(yearly), -1)
    sums = np.cumsum(np.vstack([np.zeros_like(gaps[:1]), gaps[::-1]]), axis=0)
    products = sums @ sums.T
    first, last = np.triu_indices(len(sums), 1)
    squares = products[first, first] + products[last, last] - 2 * products[first, last]
    misses = np.sqrt(np.maximum(squares, 0)) / (last - first)
    best = int(np.argmax(misses <= misses.min() + 1e-4))
    return slice(len(yearly) - int(last[best]), len(yearly) - int(first[best]))
