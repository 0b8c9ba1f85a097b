"""The sections and tables of a Report.sso, in any version from 3.24."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments.files.text import decode, read_bytes
from mse.arrays import Floats
from mse.errors import InputError

MAX_REPORT_BYTES = 200_000_000
"""Of the file, and of its contents if it is gzipped."""

# Far beyond any real figure, and small enough that products stay finite.
LARGEST = 1e100

# Until 3.30.16 nothing but its name marks a section. Later, a few still have no number.
_NAMES = r"""
    DEFINITIONS LIKELIHOOD Input_Variance_Adjustment Parm_devs_detail PARAMETERS DERIVED_QUANTITIES
    \S+_By_Year_after_adjustments RECRUITMENT_DIST\S* MORPH_INDEXING SIZEFREQ_TRANSLATION MOVEMENT
    EXPLOITATION CATCH TIME_SERIES SPR_series\S* Kobe_Plot SPAWN_RECRUIT INDEX_[123]
    DISCARD_SPECIFICATION DISCARD_OUTPUT MEAN_BODY_WT_OUTPUT FIT_(?:LEN|AGE|SIZE)_COMPS
    OVERALL_COMPS (?:LEN|AGE)_SELEX ENVIRONMENTAL_DATA TAG_Recapture
    (?:NUMBERS|BIOMASS|F|Z|CATCH|DISCARD)_AT_(?:AGE|LENGTH)\S* BIOLOGY Natural_Mortality\S*
    AGE_SPECIFIC_K Growth_Parameters Seas_Effects Biology_at_age\S* MEAN_BODY_WT\([Bb]egin\)
    MEAN_SIZE_TIMESERIES AGE_LENGTH_KEY AGE_AGE'?_KEY SELEX_database SPR/YPR_Profile Dynamic_Bzero
    Report_Z_by_area\S*
""".split()  # noqa: SIM905
_HEADING = re.compile(rf"\n ?(?=[A-Za-z])(?:(\S+) report:\d|({'|'.join(_NAMES)})(?=\s))")
# Some names run on into a remark.
_REMARK = re.compile(r"(?<=^spr_series)_.*|(?<=^biology_at_age)_.*|:$|'")
_VERSION = re.compile(r"(?:#|SS-)?V(\d+)\.(\d+)(?:\.(\d+))?")
_RENAMED = {"year": "yr", "gender": "sex", "season": "seas", "gpattern": "gp"}


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """A heading in a form that does not change between versions."""
    return _RENAMED.get(heading.lower(), heading.lower())


class Row(NamedTuple):
    """A line of a table. Headings may be asked for in any letter case, by their present names."""

    line: int
    cells: Mapping[str, str]
    """By the `key` of each heading."""

    def has(self, heading: str) -> bool:
        """Whether there is such a cell."""
        return key(heading) in self.cells

    def text(self, heading: str) -> str:
        """One cell."""
        if not self.has(heading):
            raise InputError(f"line {self.line}: there is no value for {heading}")
        return self.cells[key(heading)]

    def number(self, heading: str) -> float:
        """One cell, which must be a finite number."""
        return number(self.text(heading), self.line, heading)

    def whole(self, heading: str) -> int:
        """One cell, which must be a whole number, such as a year."""
        if not (value := self.number(heading)).is_integer() or abs(value) > 1e9:
            raise InputError(f"line {self.line}: {heading} is {value:g}, not a whole number")
        return int(value)

    def amount(self, heading: str) -> float:
        """One cell, which must not be negative either."""
        if (value := self.number(heading)) < 0:
            raise InputError(f"line {self.line}: {heading} is {value:g}, and must not be negative")
        return value

    def at_age(self, oldest: int) -> Floats:
        """The cells headed 0 to the plus group."""
        return np.array([self.amount(str(age)) for age in range(oldest + 1)])


class Report:
    """A report's text, cut into sections. Any of them may have been switched off."""

    def __init__(self, path: Path) -> None:
        text = decode(_unpacked(path), str(path))
        found = _VERSION.match(text.lstrip()[:100])
        self.version = tuple(int(each) for each in found.groups() if each) if found else ()
        """Such as (3, 24) or (3, 30, 22). A build of one's own may give only (3, 30)."""
        self.cut_short = _stops_within_a_row(text)
        self._text = text
        self._sections: dict[str, tuple[int, int, int]] = {}
        headings = list(_HEADING.finditer(text))
        # The last line of a file that was cut short may end in the middle of a number.
        ends = [*(each.start() for each in headings[1:]), text.rfind("\n")]
        line, before = 1, 0
        for heading, end in zip(headings, ends, strict=False):
            start = heading.start() + 1
            line, before = line + text.count("\n", before, start), start
            name = _REMARK.sub("", (heading[1] or heading[2]).lower())
            self._sections.setdefault(name, (line, start, end))

    def __contains__(self, section: str) -> bool:
        return section.lower() in self._sections

    def before(self, *version: int) -> bool:
        """Whether it is known to be older. A build with no number of its own is taken as new."""
        return bool(self.version) and self.version < version[: len(self.version)]

    def promises(self, section: str) -> bool:
        """Whether the table of contents, which newer reports have, lists a section as written."""
        return f"\nY {section} report:" in self._text or f"\nY  {section} report:" in self._text

    def text(self, section: str) -> tuple[int, str]:
        """The number of a section's first line, which is its heading, and all its text."""
        if section not in self:
            raise InputError(
                f"there is no section {section}. Give the whole report of a run of Stock "
                "Synthesis 3.24 or later, with detailed output set to 1 in starter.ss."
            )
        line, start, end = self._sections[section.lower()]
        return line, self._text[start:end]

    def lines(self, section: str) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line, from the heading on."""
        first, text = self.text(section)
        return enumerate((each.split() for each in text.split("\n")), first)

    def stated(self, section: str, pattern: str) -> float | None:
        """The number that follows a label, given as a regular expression, if it is there."""
        first, text = self.text(section) if section in self else (0, "")
        found = re.search(rf"(?:{pattern})[ \t]*(\S+)", text)
        if found is None:
            return None
        return number(found[1], first + text.count("\n", 0, found.start()), found[0].split()[0])

    def definition(self, *labels: str) -> float:
        """A value in DEFINITIONS. Some have had more than one label."""
        value = self.stated("DEFINITIONS", "|".join(rf"\n{re.escape(each)}:" for each in labels))
        if value is None:
            self.text("DEFINITIONS")
            raise InputError(f"DEFINITIONS has no {labels[0]}")
        return value

    def has_table(self, section: str, *first_headings: str) -> bool:
        """Whether the section is there, with a line that begins with these headings."""
        return section in self and any(
            _begins(words, first_headings) for _, words in self.lines(section)
        )

    def table(self, section: str, *first_headings: str) -> list[Row]:
        """The rows from the line that begins with these headings to a blank line or a comment."""
        rows: list[Row] = []
        headings = None
        for line, words in self.lines(section):
            if headings is None:
                headings = [*map(key, words)] if _begins(words, first_headings) else None
            elif not words or words[0].startswith("#"):
                break
            else:
                rows.append(Row(line, dict(zip(headings, words, strict=False))))
        if headings is None:
            raise InputError(f"{section} has no table headed {' '.join(first_headings)}")
        return rows


def number(text: str, line: int, what: str) -> float:
    """A word of the report, which must be a finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < LARGEST:
        limit = f" below {LARGEST:g}" if math.isfinite(value) else ""
        raise InputError(f"line {line}: {what} is {text[:30]!r}, and must be a number{limit}")
    return value


def is_undefined(text: str) -> bool:
    """Whether a word is 0/0, as any compiler prints it."""
    return any(each in text.lower() for each in ("nan", "#ind", "#qnan"))


def _stops_within_a_row(text: str) -> bool:
    """An editor may drop the last line end, but a whole report ends in a whole row or a remark."""
    *_, before, last = ("\n" + text[-100_000:]).rsplit("\n", 2)
    remark = re.match(r"\s*(#|Note:|Z for|$)", last)
    return not remark and len(last.split()) != len(before.split())


def _begins(words: list[str], headings: tuple[str, ...]) -> bool:
    return [*map(key, words[: len(headings)])] == [*map(key, headings)]


def _unpacked(path: Path) -> bytes:
    content = read_bytes(path, MAX_REPORT_BYTES)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_REPORT_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzipped file is damaged or cut short ({error}).") from None
    if len(content) > MAX_REPORT_BYTES:
        raise InputError(
            f"{path}: unpacked, the file passes the limit of {MAX_REPORT_BYTES:,} bytes."
        )
    return content
