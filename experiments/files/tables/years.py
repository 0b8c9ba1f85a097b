"""The ways in which a year is written, and what tells years from other numbers."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from experiments.files.tables.cells import Cell, as_year

# Under no heading, a number is taken for a year only within these.
_PLAUSIBLE = range(1500, 2200)
_LONGEST_USUAL_STEP = 5

_YEAR = r"([12]\d{3})"
_FOOTNOTE = (
    r"(?: ?(?:[*†‡§#?¹²³⁰⁴-⁹ᵃ-ᶿ]+|[a-z]\)?|[(\[](?:[a-z*]|\d)[)\]]"
    r"|\(?(?:prel|prov|est)[a-z]*\.?\)?)| \d\))?"
)
_TIME = r"(?:[ T]\d\d?:\d\d[\d:.+\-Z]*(?: [AP]M)?)?"
_MONTH = r"[^\W\d_]{3,10}\.?"
# R puts an X before a heading that is a number, and some agencies put brackets round it.
_MARKED = re.compile(rf"[XY\[]?{_YEAR}\]?{_FOOTNOTE}")
_SPLIT = re.compile(rf"{_YEAR} ?[-/–_] ?(\d|\d\d|\d{{4}}){_FOOTNOTE}")
_DATE = re.compile(
    rf"{_YEAR}[-/.]\d\d?[-/.]\d\d?{_TIME}|\d\d?[-/.]\d\d?[-/.]{_YEAR}{_TIME}"
    rf"|{_YEAR}(?:[-/]| ?M)(?:0?[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])[-/]{_YEAR}"
    rf"|{_YEAR}[- ]?[QT][1-4]|[QT][1-4][- /]?{_YEAR}"
    rf"|\d\d?[- ]{_MONTH}[- ]{_YEAR}|{_MONTH} \d\d?,? {_YEAR}"
    rf"|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[- ]{_YEAR}"
)


class When(NamedTuple):
    """A year, and how it was written. That of a split year, such as 2005/06, is the first."""

    year: int
    form: Literal["year", "split", "date"]


@lru_cache(maxsize=4096)
def when(cell: Cell) -> When | None:
    """The year in a cell such as `1997`, `1997*`, `1997/98`, `1997-06-30` or `1997Q2`."""
    if year := as_year(cell):
        return When(year, "year")
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    if match := _MARKED.fullmatch(cell):
        return When(int(match[1]), "year")
    if (match := _SPLIT.fullmatch(cell)) and str(int(match[1]) + 1).endswith(match[2]):
        return When(int(match[1]), "split")
    if match := _DATE.fullmatch(cell):
        return When(int(next(filter(None, match.groups()))), "date")
    return None


def plausible_year(cell: Cell) -> int | None:
    """The year in a cell that no heading vouches for."""
    found = when(cell)
    return found.year if found and found.year in _PLAUSIBLE else None


def are_consecutive(years: Sequence[int]) -> bool:
    """Whether some years, in any order and however often each stands, leave no gap."""
    return len(set(years)) == max(years) - min(years) + 1


def last_stretch(years: Sequence[int]) -> list[int]:
    """The first and last of the years that follow the last gap."""
    return [max(set(years) - {year + 1 for year in years}), max(years)]


def run_like_years(years: Sequence[int]) -> bool:
    """Whether numbers go as years do, and not as a catch of about 2,000 t would."""
    if len(set(years)) < 2:
        return False
    steps = [after - before for before, after in pairwise(years)]
    small = sum(abs(step) <= _LONGEST_USUAL_STEP for step in steps)
    is_sorted = min(steps) >= 0 or max(steps) <= 0
    return are_consecutive(years) or is_sorted or small >= 0.6 * len(steps)
