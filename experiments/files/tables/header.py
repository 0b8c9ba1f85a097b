"""The heading of each column, from the one or more rows that hold it."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from experiments.files.tables.cells import Cell, Row, as_text, is_printable, quoted, readings
from experiments.files.tables.extent import MOST_NOTES
from experiments.files.tables.meaning import meaning
from experiments.files.tables.question import Question
from mse.errors import InputError

# What R and pandas call a column of row numbers when they read their own files back.
_NO_HEADING = re.compile(r"|X|\.\.\.\d+|Unnamed: \d+")
_MONEY = re.compile(r"[$€£¥] ?\d[\d,. ]*|\d[\d,. ]*[$€£¥]")


class Columns(NamedTuple):
    """The columns of a table, each by a name that no other has."""

    positions: dict[str, int]
    headings: dict[str, str]
    """All the words above each, with those of a heading that spans several."""
    dropped: dict[str, str]
    """Why each column that is no part of the table is not."""
    beside: list[str]
    """Any text that lies beside the table."""


def is_subheading(row: Row) -> bool:
    """Whether a row below the headings holds only units, more words, or a Markdown rule."""
    texts = [as_text(cell) for cell in row.cells]
    return not any(map(readings, row.cells)) and not any(
        text[:1].isdigit() and not meaning(text).masses and meaning(text).scale == 1
        for text in texts
    )


def with_subheadings(header: Row, below: Row, year: int) -> Row:
    """Headings such as `Catch (kg)`. One with nothing to its right also spans that column."""
    cells, above = list(header.cells), ""
    for position, text in enumerate(map(as_text, below.cells)):
        above = "" if position == year else as_text(header.cells[position]) or above
        if position != year and text.strip("-:= "):
            cells[position] = f"{above} ({text.strip('()[]')})" if above else text
    return Row(header.number, cells)


def spans_over(above: Row, header: Row, year: int, years: list[int]) -> list[str] | None:
    """What the row above the headings adds to each, unless it is a title over them all."""
    heads_blocks = len(years) > 1 and all(above.cells[position] != "" for position in years)
    if above.number != header.number - 1 or (above.cells[year] != "" and not heads_blocks):
        return None
    spans, text = [], ""
    for cell in above.cells:
        spans.append(text := as_text(cell) or text)
    headed = [n for n, cell in enumerate(header.cells) if cell != "" and n > year]
    return spans if len({spans[position] for position in headed}) > 1 else None


def name_columns(
    header: Row,
    spans: list[str] | None,
    body: list[Row],
    year: int,
    name: str,
    ignored: Collection[str],
) -> Columns:
    """A column with no heading is `column 3`, and the second of two alike is `cv #5`."""
    found = Columns({}, {}, {}, [])
    texts = list(map(as_text, header.cells))
    has_headings = any(text for position, text in enumerate(texts) if position != year)
    last = max((position for position, text in enumerate(texts) if text), default=0)
    alike = Counter(text.casefold() for text in texts)
    is_beside = False
    headless: list[tuple[Row, int]] = []
    for position, text in enumerate(texts):
        cells = [row.cells[position] for row in body]
        column = text or f"column {position + 1}"
        if not is_printable(text):
            raise InputError(
                f"{name}, row {header.number}: the heading {quoted(text)} has an unprintable "
                "character. Rename it."
            )
        if position != year and not text and all(cell == "" for cell in cells):
            is_beside = is_beside or (has_headings and position > max(last, year))
        elif position < year and _are_row_numbers(text, cells):
            found.dropped[column] = "passed over, as row numbers"
        elif is_beside:
            found.dropped[column] = "passed over, as it lies beside the table with no heading"
            found.beside.extend([as_text(c) for c in cells if c and not readings(c)][:MOST_NOTES])
        else:
            if position != year and not text and has_headings and column not in ignored:
                headless += [(row, position) for row in body if readings(row.cells[position])][:1]
            whole = f"{spans[position]} {column}".strip() if spans and text else column
            if text and alike[text.casefold()] > 1:
                column = whole
            while column.casefold() in map(str.casefold, found.positions):
                column = f"{column} #{position + 1}"
            is_money = any(_MONEY.fullmatch(cell) for cell in cells if isinstance(cell, str))
            found.positions[column] = position
            found.headings[column] = f"{whole} ($)" if is_money else whole
    if headless:
        row, position = headless[0]
        raise Question(
            f"{name}, row {row.number}, column {position + 1}: {quoted(row.cells[position])} has "
            "no heading above it. Head the column, or look for a stray separator, such as a comma "
            "inside a number.",
            [{"ignore": [f"column {position + 1}" for _, position in headless]}],
        )
    return found


def _are_row_numbers(heading: str, cells: list[Cell]) -> bool:
    texts = list(map(as_text, cells))
    if not _NO_HEADING.fullmatch(heading) or not all(map(str.isdecimal, texts)):
        return False
    return len(set(texts)) == len(texts)
