"""A table with a year in each row, whose errors say where they are."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import (
    MAX_COLUMNS,
    Cell,
    Row,
    as_text,
    is_missing,
    is_printable,
    quoted,
    readings,
)
from experiments.files.tables.headings import key, match_name
from experiments.files.tables.meaning import Meaning, meaning
from experiments.files.tables.question import Question
from experiments.files.tables.years import last_stretch
from mse.arrays import Floats
from mse.errors import InputError

_NEARLY_A_NUMBER = re.compile(r"[<>~$€£¥]? ?\d[\d,. ]*(?: \S+|[²*†]+|[_e]\d+)?")

Key = TypeVar("Key", bound=tuple[object, ...])


class ScaleWarning(UserWarning):
    """The numbers are so large or so small that their unit is probably not the stated one."""


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows are addressed by position, and columns by their heading."""

    name: str
    """The field and the file, for messages."""
    titles: list[str]
    """The text above the table."""
    notes: list[str]
    """The text below it, beside it, and in its columns of notes."""
    year: str
    """The column of years."""
    columns: list[str]
    """The others."""
    positions: dict[str, int]
    headings: dict[str, str]
    """All the words above each column."""
    rows: list[Row]
    years: list[int]
    marks: dict[str, str | None]
    """The decimal mark of each column, where it is known."""
    usual_mark: str | None
    """The mark that this kind of file uses when no cell shows otherwise, if there is one."""
    fates: dict[str, str]
    """What has become of each column. Every part that is cut from a table writes to the same."""
    names: tuple[str, ...] = ()
    """Those of its file and its sheet."""
    chosen_by: tuple[str, ...] = ()
    """The columns by whose values the user has chosen the rows."""
    unit: str = ""
    """What a column of units says."""
    remarks: tuple[str, ...] = ()
    """What columns of unknown meaning say in every row. It might be a unit."""
    is_turned: bool = False
    """Whether the years ran along a row of the file."""
    rows_of: list[int] | None = None
    """The row of the file that each column was, if it was one."""

    @property
    def around(self) -> tuple[str, ...]:
        """Its titles, notes and remarks."""
        return (*self.titles, *self.notes, *self.remarks)

    def error(self, problem: str, answers: Iterable[Mapping[str, Any]] = ()) -> InputError:
        """An error in the table as a whole, with any options that might settle it."""
        return Question(f"{self.name}: {problem}", answers)

    def place(self, row: int) -> str:
        """Where a row is in the file."""
        return f"{'column' if self.rows_of else 'row'} {self.rows[row].number}"

    def cell_error(
        self, row: int, column: str, problem: str, answers: Iterable[Mapping[str, Any]] = ()
    ) -> InputError:
        """An error in one cell. `problem` goes on from the cell's value."""
        cells, position = self.rows[row].cells, self.positions[column]
        value = "an empty cell" if cells[position] == "" else quoted(cells[position])
        number = self.rows_of[position] if self.rows_of else self.rows[row].number
        heading = cells[0] if self.rows_of or (self.is_turned and column == "value") else column
        place = f"row {number}, column {quoted(heading)}"
        return Question(f"{self.name}, {place}: {value} {problem}", answers)

    def require(
        self,
        sound: Iterable[object],
        column: str,
        problem: str,
        answers: Iterable[Mapping[str, Any]] = (),
    ) -> None:
        """Refuse the first cell of a column that is not sound."""
        for row, is_sound in enumerate(sound):
            if not is_sound:
                raise self.cell_error(row, column, problem, answers)

    def without(self, columns: Iterable[str], fate: str) -> Self:
        """The table without some columns, which are accounted for by `fate`."""
        gone = dict.fromkeys(columns, fate)
        self.fates.update(gone)
        return replace(self, columns=[column for column in self.columns if column not in gone])

    def meaning(self, column: str) -> Meaning:
        """That of a column's heading."""
        return meaning(self.headings[column])

    def where(self, keep: Iterable[object]) -> Self:
        """The table with only some of its rows."""
        kept = [row for row, wanted in enumerate(keep) if wanted]
        return replace(
            self, rows=[self.rows[row] for row in kept], years=[self.years[row] for row in kept]
        )

    def with_values(self, columns: Sequence[str]) -> Self:
        """The table without the rows in which all of some columns are missing."""
        rows = zip(*map(self.cells, columns), strict=True)
        return self.where(not all(map(is_missing, cells)) for cells in rows)

    def require_years(self, leave_out: Iterable[int], present: Iterable[int], what: str) -> None:
        """Refuse to leave out a year that is not there: it is probably a slip for another."""
        present = sorted(set(present))
        if absent := sorted(set(leave_out) - set(present)):
            nearest = sorted(sorted(present, key=lambda year: abs(year - absent[0]))[:4])
            raise self.error(
                f"leave_out has {listed(absent)}, for which there is no value in {what}. "
                f"The nearest years are {listed(nearest)}."
            )

    def cells(self, column: str) -> list[Cell]:
        """A column as it was written."""
        position = self.positions[column]
        return [row.cells[position] for row in self.rows]

    def distinct(self, column: str) -> list[str]:
        """The values of a column in order, each once whatever its case, and without blanks."""
        texts = [as_text(cell) for cell in reversed(self.cells(column)) if cell != ""]
        return sorted({text.casefold(): text for text in texts}.values(), key=str.casefold)

    def find(self, names: frozenset[str]) -> str | None:
        """The column that goes by one of `names`, if there is one."""
        found = [column for column in self.columns if key(column) in names]
        if len(found) > 1:
            answers = ({"ignore": [c for c in found if c != kept]} for kept in found)
            raise self.error(f"columns {listed(found)} mean the same.", answers)
        return found[0] if found else None

    def named(self, given: Iterable[str]) -> list[str]:
        """The columns that a user has asked for."""
        where = f"{self.name}: there is no column"
        return list(dict.fromkeys(match_name(each, self.columns, where) for each in given))

    def has_numbers(self, column: str) -> bool:
        """Whether a column is one of numbers, some of which may be mistyped."""
        cells = (row.cells[self.positions[column]] for row in self.rows)
        # "12 t" and "$5" are numbers with something added; "5AB" is an area.
        return any(readings(cell) or _NEARLY_A_NUMBER.fullmatch(as_text(cell)) for cell in cells)

    def data_columns(self, *, besides: Iterable[str | None] = ()) -> list[str]:
        """The columns that may hold data: not notes, and not without a number."""
        taken = set(besides)
        return [
            column
            for column in self.columns
            if column not in taken
            and key(column) not in vocabulary.NOTES | vocabulary.UNITS
            and self.has_numbers(column)
        ]

    def labels(self, column: str) -> list[str]:
        """A column of names. Those that differ only in case take the first spelling."""
        texts = [as_text(cell) for cell in self.cells(column)]
        self.require(texts, column, "names nothing. Give a name in every row.")
        self.require(map(is_printable, texts), column, "holds an unprintable character.")
        first: dict[str, str] = {}
        labels = [first.setdefault(text.casefold(), text) for text in texts]
        if len(first) > MAX_COLUMNS:
            raise self.error(f"{column!r} has {len(first)} names, and the limit is {MAX_COLUMNS}.")
        return labels

    def numbers(self, column: str, *, percent: bool = False) -> Floats:
        """A column of numbers, NaN where missing. With `percent`, `20%` is 0.2."""
        cells = self.cells(column)
        mark = self.marks[column]
        usual = None if mark or _may_be_thousands(cells) else self.usual_mark
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if is_missing(cell):
                continue
            found = readings(cell)
            if not found or (as_text(cell).endswith("%") and not percent):
                raise self.cell_error(
                    row, column, "is not a number. Give a bare number, or leave the cell empty."
                )
            if mark and mark not in found:
                problem = f"is not a number where the decimal mark is {mark!r}. Use one mark."
                raise self.cell_error(row, column, problem)
            if mark or (usual and usual in as_text(cell) and usual in found):
                values[row] = found[mark or usual or "."]
            elif len(set(found.values())) == 1:
                values[row] = next(iter(found.values()))
            else:
                problem = (
                    f'could be read two ways. State the decimal mark: decimal = "." reads it as '
                    f'{as_text(found["."])}, and decimal = "," as {as_text(found[","])}.'
                )
                raise self.cell_error(row, column, problem, [{"decimal": "."}, {"decimal": ","}])
        return values

    def glance(self, column: str) -> Floats:
        """A column's numbers, to compare it with others by. Whatever is not a number is NaN."""
        mark = self.marks[column] or self.usual_mark or "."
        return np.array([readings(cell).get(mark, np.nan) for cell in self.cells(column)])

    def rows_by(self, keys: Iterable[Key], describe: Callable[[Key], str]) -> dict[Key, int]:
        """The row of each key, such as (year, fleet). A key may stand only once."""
        found: dict[Key, int] = {}
        for row, each in enumerate(keys):
            if found.setdefault(each, row) != row:
                raise InputError(
                    f"{self.name}, {self.place(row)}: {describe(each)} is repeated from "
                    f"{self.place(found[each])}. Give it once."
                )
        return found

    def consecutive_years(self, advice: str) -> list[int]:
        """The years in order, which must have no gap."""
        years = range(min(self.years), max(self.years) + 1)
        if gaps := sorted(set(years) - set(self.years)):
            after = min(year for year in self.years if year > gaps[0])
            raise self.error(
                f"there is no row for {listed(gaps)} (the years go from {gaps[0] - 1} to {after}, "
                f"in {self.place(self.years.index(after))}). {advice}",
                [{"years": last_stretch(self.years)}],
            )
        return list(years)


def _may_be_thousands(cells: Sequence[Cell]) -> bool:
    """Beside 987, 1.234 is more likely a thousand and more than one and a bit."""
    found = [each for each in map(readings, cells) if len(each) == 2]
    pointed = [each["."] for each in found if each["."] != each[","]]
    whole = [each["."] for each in found if each["."] == each[","]]
    return bool(pointed and whole) and max(whole) > 30 * max(pointed)


def listed(items: Iterable[str | int]) -> str:
    """Some names or years, for a message."""
    texts = [quoted(item) if isinstance(item, str) else str(item) for item in items]
    return ", ".join(texts[:12]) + (f" and {len(texts) - 12} more" if len(texts) > 12 else "")
