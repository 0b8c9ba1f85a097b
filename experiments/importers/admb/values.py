"""A file as AD Model Builder reads it: values in order, whatever the lines and the comments."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from experiments.files.text import read_text
from mse.arrays import Floats
from mse.errors import InputError

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_END_OF_LIST = -9999


class Place(NamedTuple):
    """A line of a file."""

    path: Path
    line: int

    def fail(self, problem: str) -> NoReturn:
        """Raise InputError."""
        raise InputError(f"{self.path}, line {self.line}: {problem}")

    def refuse(self, feature: str) -> NoReturn:
        """Raise InputError for what the file may ask, but we do not model."""
        self.fail(f"catch_at_age does not model {feature}.")


class Values:
    """Each method takes the next values, and is told what they are so that an error can say."""

    def __init__(self, path: Path) -> None:
        lines = read_text(path).rstrip().split("\n")
        self._words = (
            (word, number)
            for number, line in enumerate(lines, start=1)
            for word in line.partition("#")[0].split()
        )
        self._next, self._last_line = next(self._words, None), len(lines)
        self.place = Place(path, 1)
        """Of the last value taken."""

    @property
    def ended(self) -> bool:
        """Whether every value has been taken."""
        return self._next is None

    def word(self, what: str) -> str:
        """Anything without a space."""
        if self._next is None:
            Place(self.place.path, self._last_line).fail(f"expected {what}, but the file ends.")
        (word, line), self._next = self._next, next(self._words, None)
        if line != self.place.line:
            self.place = Place(self.place.path, line)
        return word

    def number(self, what: str, low: float = -math.inf, high: float = math.inf) -> float:
        """A finite number, from low to high."""
        word = self.word(what)
        if not _NUMBER.fullmatch(word) or not math.isfinite(value := float(word)):
            self.place.fail(f"expected {what}, a number, but found {word[:40]!r}.")
        return self.check(value, what, low, high)

    def check(self, value: float, what: str, low: float, high: float = math.inf) -> float:
        """For a value that has been taken."""
        if not low <= value <= high:
            span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            self.place.fail(f"expected {what}, {span}, but found {value:g}.")
        return value

    def positive(self, what: str) -> float:
        """A number above zero."""
        if (value := self.number(what)) <= 0:
            self.place.fail(f"expected {what}, above 0, but found {value:g}.")
        return value

    def whole(self, what: str, low: float = -math.inf, high: float = math.inf) -> int:
        """A whole number, from low to high."""
        if not (value := self.number(what, low, high)).is_integer():
            self.place.fail(f"expected {what}, a whole number, but found {value:g}.")
        return int(value)

    def numbers(
        self, count: int, what: str, low: float = -math.inf, high: float = math.inf
    ) -> Floats:
        """So many numbers."""
        return np.array([self.number(what, low, high) for _ in range(count)])

    def code(self, what: str, *accepted: int, refused: Mapping[int, str] | None = None) -> int:
        """One of some codes. `refused` names the features that the format's other codes ask for."""
        found = self.whole(what)
        if refused and found in refused:
            self.place.refuse(f"{refused[found]} ({what} is {found})")
        if found not in accepted:
            self.place.fail(
                f"expected {what}, {' or '.join(map(str, accepted))}, but found {found}."
            )
        return found

    def only(self, value: float, what: str, feature: str) -> None:
        """A number that asks for a feature which we do not model, unless it has this value."""
        if (found := self.number(what)) != value:
            self.place.refuse(f"{feature}: expected {what} to be {value:g}, but found {found:g}")

    def rows(self, width: int, what: str) -> Iterator[int]:
        """The first value of each row of a list that ends with −9999. The caller takes the rest."""
        while (first := self.whole(f"{what}, or {_END_OF_LIST} to end the list")) != _END_OF_LIST:
            yield first
        self.numbers(width - 1, f"the rest of the {width} values of the row that ends the list")
