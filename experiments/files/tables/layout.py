"""Finding the table among titles, notes, and empty rows and columns."""

import re
from collections.abc import Iterable
from itertools import islice

from experiments.files.tables import headings
from experiments.files.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    Cell,
    Row,
    as_text,
    as_year,
    is_missing,
    is_printable,
    quoted,
    readings,
)
from experiments.files.tables.table import Table, listed
from mse.errors import InputError

MAX_TITLE_ROWS = 100

# What R and pandas call a column of row numbers when they read their own files back.
_NO_HEADING = re.compile(r"|X|\.\.\.\d+|Unnamed: \d+")
# A hash begins a comment, unless it begins a spreadsheet's error such as #REF!.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")
_SUMMARY = re.compile(r"(tota|sum|somme|mean|average|moyenne|median|min|max|source|note)")


def check_size(rows: int, columns: int, name: str) -> None:
    """Refuse a table that is too large to be a stock's data."""
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"{name}: the table reaches {rows:,} rows by {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells in {MAX_COLUMNS} columns. Keep only the yearly figures."
        )


def has_header(rows: Iterable[list[Cell]]) -> bool:
    """Whether there is a header near the top of some rows."""
    return any(could_be_header(cells[:MAX_COLUMNS]) for cells in islice(rows, MAX_TITLE_ROWS))


def could_be_header(cells: list[Cell]) -> bool:
    """Whether a row has a year heading and something beside it."""
    return bool(_year_columns(cells)) and sum(cell != "" for cell in cells) > 1


def find_table(rows: list[Row], name: str, *, mark: str | None, usual_mark: str | None) -> Table:
    """The table that starts at the year heading and ends at the last year."""
    rows = [row for row in rows if not all(map(is_missing, row.cells))]
    if not rows:
        raise InputError(f"{name}: the table is empty.")
    width = max(len(row.cells) for row in rows)
    check_size(len(rows), width, name)
    rows = [Row(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    top = _header_position(rows, name)
    header = rows[top]
    year, *other_years = _year_columns(header.cells)
    if other_years:
        raise InputError(
            f"{name}, row {header.number}: there are two year columns. Keep one table to a sheet."
        )
    below = [
        row for row in rows[top + 1 :] if row.cells != header.cells and not _is_comment(row, year)
    ]
    units = [below.pop(0)] if below and _is_units_row(below[0]) else []
    header = _with_units(header, units[0], year) if units else header
    body = _body(below, header, year, name)
    columns = _columns(header, body, year, name)
    used = {header.number, *(row.number for row in body), *(row.number for row in units)}
    return Table(
        name=name,
        notes=[" ".join(map(as_text, row.cells)).strip() for row in rows if row.number not in used],
        columns=columns,
        rows=body,
        years=[as_year(row.cells[year]) or 0 for row in body],
        marks=dict.fromkeys(columns, mark) if mark else _marks(columns, body),
        usual_mark=usual_mark,
    )


def _marks(columns: dict[str, int], body: list[Row]) -> dict[str, str | None]:
    """The decimal mark that most of a column shows, or else the one that the others agree on."""
    shown: dict[str, list[str]] = {column: [] for column in columns}
    for column, position in columns.items():
        if headings.key(column) not in headings.NOTES:
            cells = (readings(row.cells[position]) for row in body)
            shown[column] = [mark for found in cells if len(found) == 1 for mark in found]
    every = {mark for marks in shown.values() for mark in marks}
    agreed = every.pop() if len(every) == 1 else None
    return {column: max(".,", key=own.count) if own else agreed for column, own in shown.items()}


def _year_columns(cells: list[Cell]) -> list[int]:
    return [
        position
        for position, cell in enumerate(cells)
        if isinstance(cell, str) and headings.key(cell) in headings.YEAR
    ]


def _is_comment(row: Row, year: int) -> bool:
    return bool(_COMMENT.match(as_text(row.cells[0]))) and not as_year(row.cells[year])


def _header_position(rows: list[Row], name: str) -> int:
    """The last row with a year heading above the first year: a title may have one too."""
    top = None
    for position, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if could_be_header(row.cells):
            top = position
        elif top is not None and as_year(row.cells[_year_columns(rows[top].cells)[0]]):
            break
    if top is None:
        first = listed(as_text(cell) for cell in rows[0].cells if cell != "")
        raise InputError(
            f"{name}: no row has the heading 'year' with another beside it; row {rows[0].number} "
            f"has {first}. Put the years down a column headed 'year', and head the others too."
        )
    return top


def _is_units_row(row: Row) -> bool:
    texts = [as_text(cell) for cell in row.cells]
    return not any(map(readings, row.cells)) and not any(
        text[:1].isdigit() and not headings.unit_in(text) for text in texts
    )


def _with_units(header: Row, units: Row, year: int) -> Row:
    cells = list(header.cells)
    for position, unit in enumerate(map(as_text, units.cells)):
        # A Markdown table has a rule here.
        if position != year and unit.strip("-:= "):
            cells[position] = f"{as_text(cells[position])} ({unit.strip('()[]')})"
    return Row(header.number, cells)


def _body(below: list[Row], header: Row, year: int, name: str) -> list[Row]:
    """The rows with a year. Only notes and totals may follow the last of them."""
    dated = [position for position, row in enumerate(below) if as_year(row.cells[year])]
    end = dated[-1] + 1 if dated else 0
    for position, row in enumerate(below):
        if not as_year(row.cells[year]) and (position < end or not _is_note(row, year)):
            raise InputError(
                f"{name}, row {row.number}, column {quoted(header.cells[year])}: "
                f"{quoted(row.cells[year])} is not a year. Give every row a year such as 1997, "
                "and put notes above the header or below the last row."
            )
    if not dated:
        raise InputError(
            f"{name}: there is no row of data below the header in row {header.number}. "
            "The years must run down the year column."
        )
    return below[:end]


def _is_note(row: Row, year: int) -> bool:
    """Whether a row below the table is surely not a last year that was mistyped."""
    label = as_text(row.cells[year])
    if not any(readings(cell) for position, cell in enumerate(row.cells) if position != year):
        return not readings(row.cells[year])
    if is_missing(label):
        return headings.mentions(as_text(row.cells[0]), headings.TOTAL)
    is_sentence = " " in label and not re.search(r"\d", label)
    return is_sentence or bool(_SUMMARY.match(headings.plain(label)))


def _columns(header: Row, body: list[Row], year: int, name: str) -> dict[str, int]:
    columns: dict[str, int] = {}
    seen = set()
    for position, heading in enumerate(map(as_text, header.cells)):
        cells = [row.cells[position] for row in body]
        if position == year or (position < year and _are_row_numbers(heading, cells)):
            continue
        if not heading:
            for row, cell in zip(body, cells, strict=True):
                if readings(cell):
                    raise InputError(
                        f"{name}, row {row.number}, column {position + 1}: {quoted(cell)} has no "
                        "heading above it. Head the column, or look for a stray separator, such "
                        "as a comma inside a number."
                    )
        elif heading.casefold() in seen or not is_printable(heading):
            problem = "stands twice" if is_printable(heading) else "has an unprintable character"
            raise InputError(
                f"{name}, row {header.number}: the heading {quoted(heading)} {problem}. Rename it."
            )
        else:
            seen.add(heading.casefold())
            columns[heading] = position
    return columns


def _are_row_numbers(heading: str, cells: list[Cell]) -> bool:
    return bool(_NO_HEADING.fullmatch(heading)) and all(as_text(cell).isdigit() for cell in cells)
