"""A table with a year in each row, whose errors say where they are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from experiments.files.tables import headings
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
from mse.arrays import Floats
from mse.errors import InputError

Key = TypeVar("Key", bound=tuple[object, ...])


class ScaleWarning(UserWarning):
    """The numbers are so large or so small that their unit is probably not the stated one."""


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows are addressed by position, and columns by their heading."""

    name: str
    """The field and the file, for messages."""
    notes: list[str]
    """The text above and below the table."""
    columns: dict[str, int]
    """The position of each column but the year's."""
    rows: list[Row]
    years: list[int]
    marks: dict[str, str | None]
    """The decimal mark of each column, where it is known."""
    usual_mark: str | None
    """The mark that this kind of file uses when no cell shows otherwise, if there is one."""

    def error(self, problem: str) -> InputError:
        """An error in the table as a whole."""
        return InputError(f"{self.name}: {problem}")

    def cell_error(self, row: int, column: str, problem: str) -> InputError:
        """An error in one cell. `problem` goes on from the cell's value."""
        cell = self.rows[row].cells[self.columns[column]]
        value = "an empty cell" if cell == "" else quoted(cell)
        place = f"row {self.rows[row].number}, column {quoted(column)}"
        return InputError(f"{self.name}, {place}: {value} {problem}")

    def require(self, sound: Iterable[object], column: str, problem: str) -> None:
        """Refuse the first cell of a column that is not sound."""
        for row, is_sound in enumerate(sound):
            if not is_sound:
                raise self.cell_error(row, column, problem)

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
        return [row.cells[self.columns[column]] for row in self.rows]

    def find(self, names: frozenset[str]) -> str | None:
        """The column that goes by one of `names`, if there is one."""
        found = [column for column in self.columns if headings.key(column) in names]
        if len(found) > 1:
            raise self.error(f"columns {listed(found)} mean the same. Keep one, or rename one.")
        return found[0] if found else None

    def named(self, given: Sequence[str]) -> list[str]:
        """The columns that a user has asked for."""
        where = f"{self.name}: there is no column"
        return list(dict.fromkeys(headings.match_name(x, self.columns, where) for x in given))

    def has_numbers(self, column: str) -> bool:
        """Whether any cell of a column is a number."""
        return any(readings(cell) for cell in self.cells(column))

    def data_columns(self, *, besides: Iterable[str | None] = ()) -> list[str]:
        """The columns that may hold data: not notes, and not without a digit."""
        taken = set(besides)
        return [
            column
            for column in self.columns
            if column not in taken
            and headings.key(column) not in headings.NOTES | headings.UNITS
            and any(readings(cell) or as_text(cell)[:1].isdigit() for cell in self.cells(column))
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
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if is_missing(cell):
                continue
            found = readings(cell)
            if not found or (as_text(cell).endswith("%") and not percent):
                raise self.cell_error(row, column, "is not a number.")
            if mark and mark not in found:
                problem = f"is not a number where the decimal mark is {mark!r}. Use one mark."
                raise self.cell_error(row, column, problem)
            usual = self.usual_mark
            if mark or (usual and usual in as_text(cell) and usual in found):
                values[row] = found[mark or usual or "."]
            elif len(set(found.values())) == 1:
                values[row] = next(iter(found.values()))
            else:
                problem = (
                    f'could be read two ways. State the decimal mark: decimal = "." reads it as '
                    f'{as_text(found["."])}, and decimal = "," as {as_text(found[","])}.'
                )
                raise self.cell_error(row, column, problem)
        return values

    def rows_by(self, keys: Iterable[Key], describe: Callable[[Key], str]) -> dict[Key, int]:
        """The row of each key, such as (year, fleet). A key may stand only once."""
        found: dict[Key, int] = {}
        for row, each in enumerate(keys):
            if found.setdefault(each, row) != row:
                first, second = self.rows[found[each]].number, self.rows[row].number
                raise InputError(
                    f"{self.name}, row {second}: {describe(each)} is repeated from row {first}. "
                    "Give it once."
                )
        return found

    def consecutive_years(self, advice: str) -> list[int]:
        """The years in order, which must have no gap."""
        years = range(min(self.years), max(self.years) + 1)
        if gaps := sorted(set(years) - set(self.years)):
            after = min(year for year in self.years if year > gaps[0])
            raise self.error(
                f"there is no row for {listed(gaps)} (the years go from {gaps[0] - 1} to {after}, "
                f"in row {self.rows[self.years.index(after)].number}). {advice}"
            )
        return list(years)

    def unit(self, column: str, stated: str | None, accepted: Sequence[str]) -> str:
        """A column's unit of mass: as the user or the table states it, or the first accepted."""
        texts = [column]
        if units := self.find(headings.UNITS):
            texts += dict.fromkeys(as_text(cell) for cell in self.cells(units))
        options = f"units = {' or '.join(f'{each!r}' for each in accepted)}".replace("'", '"')
        unit = stated
        for text in texts:
            if (shown := headings.unit_in(text)) in (None, "unclear"):
                if shown and stated is None:
                    raise self.error(f"the unit of {quoted(text)} is not clear. State {options}.")
            elif shown not in accepted:
                raise self.error(f"{quoted(text)} is not in {listed(accepted)}. Convert it.")
            elif unit not in (None, shown):
                raise self.error(f"{quoted(text)} says {shown}, but the unit is given as {unit}.")
            else:
                unit = shown
        for note in self.notes if unit is None else ():
            if headings.unit_in(note) not in (None, accepted[0]):
                raise self.error(f"the note {quoted(note)} mentions a unit. State {options}.")
        return unit or accepted[0]


def listed(items: Iterable[str | int]) -> str:
    """Some names or years, for a message."""
    texts = [quoted(item) if isinstance(item, str) else str(item) for item in items]
    return ", ".join(texts[:12]) + (f" and {len(texts) - 12} more" if len(texts) > 12 else "")
