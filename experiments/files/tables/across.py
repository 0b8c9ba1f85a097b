"""A table whose years run along a row, turned so that they run down a column."""

from typing import NamedTuple

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import Row, as_text, is_missing, quoted, readings
from experiments.files.tables.extent import (
    check_size,
    is_comment,
    text_of,
    titles_and_notes,
    two_tables,
)
from experiments.files.tables.headings import key
from experiments.files.tables.meaning import meaning
from experiments.files.tables.year_line import runs_across
from experiments.files.tables.years import when
from mse.errors import InputError

# Under such a heading, the names of rows are the values of one column.
_LABELS = (
    vocabulary.FLEET
    | vocabulary.SERIES
    | vocabulary.AGE
    | vocabulary.SURVEY
    | vocabulary.WHAT
    | vocabulary.WHERE
    | vocabulary.PERIOD
)


class Turned(NamedTuple):
    """The headings, with the year's first, and the rows below them."""

    header: Row
    body: list[Row]
    titles: list[str]
    notes: list[str]
    rows_of: list[int] | None
    """The row of the file that each column was, unless each row of the file became several."""
    dropped: dict[str, str]
    """Why each column of the file that is no part of the table is not."""


def turn(rows: list[Row], top: int, name: str) -> Turned:
    """Rows that have one name each become columns. Others become a row for each year."""
    header = rows[top]
    dated = [position for position, cell in enumerate(header.cells) if when(cell)]
    body = _body(rows, top, dated, name)
    filled = [n for n in range(len(header.cells)) if any(row.cells[n] != "" for row in body)]
    labels = [position for position in filled if position < dated[0]]
    dropped = {}
    for position in (n for n in filled if n > dated[0] and n not in dated):
        heading = as_text(header.cells[position])
        has_numbers = any(readings(row.cells[position]) for row in body)
        is_summary = meaning(heading).has(vocabulary.TOTAL, frozenset({"mean", "average"}))
        if has_numbers and not is_summary:
            raise InputError(
                f"{name}, row {header.number}, column {position + 1}: {quoted(heading)} is not a "
                "year. Head every column of figures with a year such as 1997."
            )
        dropped[heading or f"column {position + 1}"] = "passed over, as it is not a year"
    used = {header.number, *(row.number for row in body)}
    titles, notes = titles_and_notes(rows, used)
    corner = [as_text(header.cells[position]) for position in labels]
    names = [as_text(row.cells[labels[0]]) if labels else "" for row in body]
    if len(labels) > 1 or (labels and key(corner[0]) in _LABELS):
        check_size(len(body) * len(dated), len(labels) + 2, name)
        long = [
            Row(row.number, [header.cells[at], *(row.cells[n] for n in labels), row.cells[at]])
            for row in body
            for at in dated
        ]
        return Turned(
            Row(header.number, ["year", *corner, "value"]), long, titles, notes, None, dropped
        )
    wide = [Row(at + 1, [header.cells[at], *(row.cells[at] for row in body)]) for at in dated]
    headings = [each or f"row {row.number}" for each, row in zip(names, body, strict=True)]
    numbers = [header.number, *(row.number for row in body)]
    return Turned(
        Row(header.number, ["year", *headings]), wide, titles + corner, notes, numbers, dropped
    )


def _body(rows: list[Row], top: int, dated: list[int], name: str) -> list[Row]:
    below = [row for row in rows[top + 1 :] if not is_comment(row)]
    is_data = [any(readings(row.cells[at]) for at in dated) for row in below]
    if not any(is_data):
        raise InputError(
            f"{name}: there is no row of data below the years in row {rows[top].number}."
        )
    end = len(is_data) - is_data[::-1].index(True)
    for position, row in enumerate(below[:end]):
        is_title = all(row.cells[at] == "" for at in dated) and not is_missing(text_of(row))
        if is_title or _repeats_years(row, rows[top], dated):
            problem = f"row {row.number}: {quoted(text_of(row))} breaks the table in two."
            raise two_tables(name, problem, rows, below[position])
    return below[:end]


def _repeats_years(row: Row, header: Row, dated: list[int]) -> bool:
    has_year_heading = key(as_text(row.cells[0])) in vocabulary.YEAR and runs_across(row)
    return has_year_heading or all(row.cells[at] == header.cells[at] for at in dated)
