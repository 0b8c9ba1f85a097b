"""Where a table ends, and how large it may be."""

import re
from statistics import fmean, median

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    Row,
    as_text,
    is_missing,
    quoted,
    readings,
)
from experiments.files.tables.meaning import meaning, plain
from experiments.files.tables.question import Question
from experiments.files.tables.years import when
from mse.errors import InputError

MOST_NOTES = 200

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


def text_of(row: Row) -> str:
    """A title or a note."""
    return " ".join(as_text(cell) for cell in row.cells if cell != "")


def titles_and_notes(rows: list[Row], used: set[int]) -> tuple[list[str], list[str]]:
    """The text above a table whose rows are `used`, and the first of that below."""
    top = min(used - {0})
    titles = [text_of(row) for row in rows if row.number < top]
    notes = [text_of(row) for row in rows if row.number > top and row.number not in used]
    return titles[-MOST_NOTES:], notes[:MOST_NOTES]


def is_comment(row: Row) -> bool:
    """Whether a row begins with a hash."""
    return bool(_COMMENT.match(as_text(row.cells[0])))


def two_tables(name: str, problem: str, rows: list[Row], second: Row) -> Question:
    """The question of which side of a row is wanted."""
    above = max((row.number for row in rows if row.number < second.number), default=0)
    spans = [[rows[0].number, above], [second.number, rows[-1].number]]
    return Question(f"{name}, {problem}", ({"rows": span} for span in spans if span[1]))


def dated_rows(rows: list[Row], below: list[Row], header: Row, year: int, name: str) -> list[Row]:
    """Those of `below` that have a year. What follows the last must be no part of the table."""
    dated = [position for position, row in enumerate(below) if when(row.cells[year])]
    body = below[: dated[-1] + 1] if dated else []
    stray = next((row for row in body if not when(row.cells[year])), None)
    if stray := stray or _stray_below(below[len(body) :], body, year):
        problem = (
            f"row {stray.number}, column {quoted(header.cells[year])}: "
            f"{quoted(stray.cells[year])} is not a year. Give every row a year such as 1997, "
            "and put notes above the header or below the last row."
        )
        label = as_text(stray.cells[year])
        if _has_figures(stray, year) and (is_missing(label) or re.search(r"\d{3}|#", label)):
            # Cutting the table here would lose a year that was only mistyped.
            raise InputError(f"{name}, {problem}")
        raise two_tables(name, problem, rows, stray)
    if not dated:
        raise InputError(
            f"{name}: there is no row of data below the header in row {header.number}. "
            "The years must run down the year column."
        )
    return body


def _stray_below(rest: list[Row], body: list[Row], year: int) -> Row | None:
    """The first row below a table that may be a last year, mistyped."""
    above = body[-1].number if body else None
    for place, row in enumerate(rest):
        follows_a_gap = above is not None and row.number > above + 1
        if follows_a_gap and not _has_figures(row, year):
            return None  # A title or a note: whatever comes under it is something else.
        if not (_is_note(row, year) or (place < 5 and _sums_up(row, body, year))):
            return row
        above = row.number if body else None
    return None


def _has_figures(row: Row, year: int) -> bool:
    return any(readings(cell) for position, cell in enumerate(row.cells) if position != year)


def _is_note(row: Row, year: int) -> bool:
    label = as_text(row.cells[year])
    if not _has_figures(row, year):
        return not readings(row.cells[year])
    if is_missing(label):
        return meaning(as_text(row.cells[0])).has(vocabulary.TOTAL)
    is_sentence = " " in label and not re.search(r"\d", label)
    return is_sentence or bool(_SUMMARY.match(plain(label)))


def _sums_up(row: Row, body: list[Row], year: int) -> bool:
    """Whether each figure of a row is the sum of its column or, beside a word, its average."""
    has_word = as_text(row.cells[year]).isalpha()
    summaries = (sum, fmean, median) if has_word else (sum,)

    def agrees(position: int, mark: str) -> bool:
        above = [readings(each.cells[position]).get(mark) for each in body]
        column = [value for value in above if value is not None]
        stated = readings(row.cells[position]).get(mark)
        return (
            stated is not None
            and len(column) > 2
            and any(abs(summary(column) - stated) <= 0.001 * abs(stated) for summary in summaries)
        )

    figures = [n for n, cell in enumerate(row.cells) if n != year and readings(cell)]
    return bool(figures) and all(agrees(n, ".") or agrees(n, ",") for n in figures)
