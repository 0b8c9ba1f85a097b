"""One draw's values, each checked as it is taken."""

import numpy as np

from experiments.importers.arrays.layout import CHECKS, FISHERY, STOCK, VARIABLES
from experiments.importers.arrays.source import Source
from mse.arrays import Floats
from mse.errors import InputError, choices

_YEARLY = (
    *("numbers", "natural_mortality", "fishing_mortality", "fleet_f", "selectivity"),
    *("weight", "maturity", "fecundity", "m_before_spawning", "f_before_spawning"),
)
_OF_THE_CATCH = ("catch_weight", "landed")
"""They may be missing before the fishery began."""


class Draw:
    """A variable whose values are all missing in a draw is not given for it."""

    def __init__(self, source: Source, number: int) -> None:
        self.source, self._number = source, number
        self.notes = list(source.notes)
        self.ages, self.fleets = source.labels["age"], tuple(source.labels["fleet"])
        self.sexes = source.sizes.get("sex", 1)
        self._first, end = self._history()
        self.years = source.labels["year"][self._first : end]
        self.notes += [
            f"{name} has no values, and is taken as not given."
            for name, each in (STOCK | FISHERY | CHECKS).items()
            if each.kind == "number" and name in source and name not in self
        ]

    def _history(self) -> tuple[int, int]:
        """Its rows, without any years at either end that lack one of its arrays."""
        years = self.source.labels["year"]
        starts, ends = {}, {}
        for name in (*_YEARLY, *_OF_THE_CATCH):
            if name in self and self.source.is_by(name, "year"):
                values = self.source.values(name, self._number).reshape(len(years), -1)
                rows = np.flatnonzero(~np.isnan(values).all(axis=1))
                starts[name], ends[name] = int(rows[0]) * (name in _YEARLY), int(rows[-1]) + 1
        if "numbers" not in ends:
            raise InputError("numbers has no values")
        latest, shortest = max(starts, key=starts.__getitem__), min(ends, key=ends.__getitem__)
        start, end = starts[latest], ends[shortest]
        if end - start < 2 or len(self.ages) < 2:
            names = " and ".join(dict.fromkeys((latest, shortest)))
            raise InputError(f"the history needs at least two years and two ages of {names}")
        if any(starts[name] < start for name in starts if name in _YEARLY):
            self.notes.append(f"The history starts in {years[start]}, the first year of {latest}.")
        if end < ends["numbers"] - 1 or any(end < ends[n] for n in ends if n != "numbers"):
            self.notes.append(f"The history ends in {years[end - 1]}, the last year of {shortest}.")
        return start, end

    def __contains__(self, name: str) -> bool:
        if name not in self.source:
            return False
        values = self.source.values(name, self._number)
        return bool((values != "").any() if values.dtype == object else (values == values).any())

    def in_all_years(self, name: str) -> Floats:
        """With every dimension, NaN where it is missing, and with any years after the history."""
        declared, shape = VARIABLES[name], self.source.shape_of(name)
        if name not in self.source:
            return np.full(shape, np.nan)
        values = np.array(np.broadcast_to(self.source.values(name, self._number), shape))
        values = values[self._first :] if "year" in declared.dimensions else values
        wrong = (values < declared.low) | (values > declared.high * (1 + 1e-6))
        if declared.kind == "flag":
            self.refuse(name, wrong | ((values > 0) & (values < 1)), values, "expected 0 or 1")
        span = f"at least {declared.low:g}"
        span = f"from {declared.low:g} to {declared.high:g}" if declared.high < 1e30 else span
        self.refuse(name, wrong, values, f"expected a finite number, {span}")
        return np.minimum(values, declared.high)

    def with_gaps(self, name: str) -> Floats:
        """In the years of the history."""
        values = self.in_all_years(name)
        return values[: len(self.years)] if "year" in VARIABLES[name].dimensions else values

    def whole(self, name: str) -> Floats:
        """With no value missing."""
        values = self.with_gaps(name)
        self.refuse(name, np.isnan(values), values, "it needs a value there")
        return values

    def each_whole(self, name: str) -> list[Floats | None]:
        """Along its first dimension, each is given in full or not at all."""
        values = self.with_gaps(name)
        absent = np.array([np.isnan(each).all() for each in values])
        gaps = (np.isnan(values).T & ~absent).T
        self.refuse(name, gaps, values, "it needs a value there")
        return [None if absent[n] else each for n, each in enumerate(values)]

    def observed(self, name: str) -> Floats:
        """Data in the years of the history, with a note if there are others."""
        values, last = self.in_all_years(name), self.years[-1]
        if (
            self.source.is_by(name, "year")
            and not np.isnan(self.source.values(name, self._number)[: self._first]).all()
        ):
            self.notes.append(
                f"{name} before {self.years[0]}, when the history starts, is left out."
            )
        if not np.isnan(values[len(self.years) :]).all():
            self.notes.append(f"{name} after {last}, when the history ends, is left out.")
        return values[: len(self.years)]

    def note_empty(self, series: str) -> None:
        """Where there are several draws, each need not have every series."""
        if self.source.sizes.get("draw", 1) == 1:
            self.notes.append(f"There are no values in the history for {series}.")

    def fleets_in(self, name: str) -> list[str | None]:
        """Of a variable that names a fleet, or none."""
        for fleet in (fleets := self.texts(name)):
            if fleet and fleet not in self.fleets:
                raise InputError(f"{name} is {fleet!r}. {choices(fleet, self.fleets)}")
        return [each or None for each in fleets]

    def number(self, name: str) -> float | None:
        """Of a variable with no dimensions."""
        return float(self.whole(name)) if name in self else None

    def texts(self, name: str) -> list[str]:
        """Along its one dimension, if it has any. Where it is not given they are empty."""
        given = self.source.values(name, self._number) if name in self.source else ""
        texts = np.broadcast_to(given, self.source.shape_of(name)).ravel().tolist()
        if words := VARIABLES[name].words:
            texts = [each.lower() for each in texts]
            for each in filter(None, texts):
                if each not in words:
                    raise InputError(f"{name} is {each[:40]!r}. {choices(each, words)}")
        return texts

    def text(self, name: str) -> str:
        """Of a variable with no dimensions."""
        return self.texts(name)[0]

    def refuse(self, name: str, wrong: np.ndarray, values: Floats, reason: str) -> None:
        """If any of a variable's values is wrong, say where the first is."""
        if not wrong.any():
            return
        at = tuple(np.argwhere(wrong)[0])
        found = "missing" if np.isnan(values[at]) else f"{values[at]:.6g}"
        raise InputError(f"{name} is {found}{self.place(name, at)}; {reason}")

    def place(self, name: str, at: tuple[int, ...]) -> str:
        """As in " at year 1990, age 3"."""
        parts = [
            f"{each} {self.source.labels[each][place + self._first * (each == 'year')]}"
            for each, place in zip(VARIABLES[name].dimensions, at, strict=False)
            if self.source.is_by(name, each)
        ]
        return f" at {', '.join(parts)}" if parts else ""
