"""The sections and tables of a Report.sso."""

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments.files.text import decode, read_bytes
from mse.arrays import Floats
from mse.errors import InputError

MAX_REPORT_BYTES = 200_000_000
_HEADING = re.compile(r"^(\S+) report:\d+.*$", re.MULTILINE)
# Far beyond any real figure, and small enough that products stay finite.
_LARGEST = 1e100


class Row(NamedTuple):
    """A line of a table, with its cells by heading."""

    line: int
    cells: Mapping[str, str]

    def text(self, heading: str) -> str:
        """One cell."""
        if heading not in self.cells:
            raise InputError(f"line {self.line}: there is no value for {heading}")
        return self.cells[heading]

    def number(self, heading: str) -> float:
        """One cell, which must be a finite number."""
        return _number(self.text(heading), self.line, heading)

    def amount(self, heading: str) -> float:
        """One cell, which must not be negative either."""
        if (value := self.number(heading)) < 0:
            raise InputError(f"line {self.line}: {heading} is {value:g}, and must not be negative")
        return value

    def at_age(self, oldest: int) -> Floats:
        """The cells headed 0 to the plus group."""
        return np.array([self.amount(str(age)) for age in range(oldest + 1)])


class Report:
    """Stock Synthesis 3.30 heads each section with its name and "report:" and a number."""

    def __init__(self, path: Path) -> None:
        text = decode(read_bytes(path, MAX_REPORT_BYTES), str(path))
        found, line, before = list(_HEADING.finditer(text)), 1, 0
        self._sections: dict[str, tuple[int, str]] = {}
        for heading, end in zip(found, [*(m.start() for m in found[1:]), None], strict=False):
            line, before = line + text.count("\n", before, heading.start()), heading.start()
            self._sections.setdefault(heading[1], (line, text[before:end]))

    def __contains__(self, section: str) -> bool:
        return section in self._sections

    def lines(self, section: str) -> Iterable[tuple[int, list[str]]]:
        """The number and the words of each line, from the heading on."""
        if section not in self._sections:
            raise InputError(
                f"there is no section {section}. Give the whole report of a run of Stock "
                "Synthesis 3.30.21 or later, with detailed output set to 1 in starter.ss."
            )
        first, text = self._sections[section]
        return enumerate((each.split() for each in text.split("\n")), first)

    def definition(self, *labels: str) -> float:
        """A value in DEFINITIONS. Some have had more than one label."""
        for line, words in self.lines("DEFINITIONS"):
            label, _, rest = " ".join(words).partition(":")
            if label in labels and rest:
                return _number(rest.split()[0], line, label)
        raise InputError(f"DEFINITIONS has no {labels[0]}")

    def table(self, section: str, *first_headings: str) -> list[Row]:
        """The rows from the line that begins with these headings to a blank line or a comment."""
        rows: list[Row] = []
        headings = None
        for line, words in self.lines(section):
            if headings is None:
                headings = words if tuple(words[: len(first_headings)]) == first_headings else None
            elif not words or words[0].startswith("#"):
                break
            else:
                rows.append(Row(line, dict(zip(headings, words, strict=False))))
        if headings is None:
            raise InputError(f"{section} has no table headed {' '.join(first_headings)}")
        return rows


def _number(text: str, line: int, what: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST:
        limit = f" below {_LARGEST:g}" if math.isfinite(value) else ""
        raise InputError(f"line {line}: {what} is {text[:30]!r}, and must be a number{limit}")
    return value
