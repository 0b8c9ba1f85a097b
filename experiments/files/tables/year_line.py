"""Finding the column or the row that holds the years."""

from collections.abc import Iterable
from itertools import groupby, islice
from typing import NamedTuple

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import MAX_COLUMNS, Cell, Row, readings
from experiments.files.tables.headings import key
from experiments.files.tables.years import are_consecutive, plausible_year, run_like_years, when

MAX_TITLE_ROWS = 100


class Run(NamedTuple):
    """Years that follow one another down a column, from the row at `start`."""

    column: int
    start: int
    years: list[int]


def year_headings(cells: list[Cell]) -> list[int]:
    """Where a row has a heading such as `year`, if it has another heading beside it."""
    found = [
        position
        for position, cell in enumerate(cells[:MAX_COLUMNS])
        if isinstance(cell, str) and key(cell) in vocabulary.YEAR
    ]
    return found if found and sum(cell != "" and not when(cell) for cell in cells) > 1 else []


def evidence(rows: Iterable[list[Cell]]) -> tuple[bool, int]:
    """How like a table the top of some rows is: has it a year heading, and how many years?"""
    top = [cells[:MAX_COLUMNS] for cells in islice(rows, MAX_TITLE_ROWS + 10)]
    top = [cells for cells in top if sum(cell != "" for cell in cells) > 1]
    return any(map(year_headings, top)), sum(bool(plausible_year(c)) for row in top for c in row)


def headed_row(rows: list[Row]) -> int | None:
    """The last row with a year heading above the first year: a title may have one too."""
    top = None
    for position, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if year_headings(row.cells):
            top = position
        elif top is not None and when(row.cells[year_headings(rows[top].cells)[0]]):
            break
    return top


def runs_down(rows: list[Row]) -> list[Run]:
    """The columns whose values are most like years. There is one, unless they are in doubt."""
    runs = []
    for column in range(len(rows[0].cells)):
        years = enumerate(plausible_year(row.cells[column]) for row in rows)
        stretches = [list(each) for dated, each in groupby(years, lambda y: bool(y[1])) if dated]
        longest = max(stretches, key=len, default=[])
        values = [year or 0 for _, year in longest]
        if run_like_years(values):
            runs.append(Run(column, longest[0][0], values))
    best = max(map(_merit, runs), default=None)
    return [run for run in runs if _merit(run) == best]


def _merit(run: Run) -> tuple[int, bool]:
    return len(run.years), are_consecutive(run.years)


def row_across(rows: list[Row]) -> int | None:
    """The first row whose numbers are all years."""
    return next((n for n, row in enumerate(rows[:MAX_TITLE_ROWS]) if runs_across(row)), None)


def runs_across(row: Row) -> bool:
    """Whether the numbers of a row are years, each once."""
    cells = [cell for cell in row.cells if readings(cell) or when(cell)]
    years = [plausible_year(cell) or 0 for cell in cells]
    return all(years) and len(set(cells)) == len(cells) and run_like_years(years)
