"""Rows from CSV, TSV and the like."""

import csv
import io
import re
from collections.abc import Iterator

from experiments.files.tables.cells import MAX_COLUMNS, Row, readings, tidy
from experiments.files.tables.extent import check_size
from experiments.files.tables.year_line import evidence, runs_across, year_headings
from experiments.files.tables.years import plausible_year
from mse.errors import InputError

# Spreadsheets may save all of their million rows, though empty.
_MAX_LINES = 1_100_000
_MAX_LINE_LENGTH = 20_000


def split(text: str, name: str) -> tuple[list[Row], str]:
    """The rows of a text, and its delimiter: the first that brings out a year heading, or
    else the one that brings out most years."""
    lines = text.split("\n", _MAX_LINES)
    if len(lines) > _MAX_LINES or max(map(len, lines)) > _MAX_LINE_LENGTH:
        raise InputError(
            f"{name}: this is past the limit of {_MAX_LINES:,} lines of {_MAX_LINE_LENGTH:,} "
            "characters. Keep only the yearly figures."
        )
    found = {each: _evidence(text, each) for each in "\t;,| "}
    headed = [each for each, (has_heading, years) in found.items() if has_heading and years]
    delimiter = headed[0] if headed else max(found, key=found.__getitem__)
    delimiter = delimiter if any(found[delimiter]) else ","
    rows: list[Row] = []
    width = 0
    try:
        for number, fields in _records(text, delimiter):
            _refuse_swallowed_rows(fields, delimiter, f"{name}, row {number}")
            width = max(width, len(fields))
            check_size(len(rows) + 1, width, name)
            rows.append(Row(number, [tidy(field) for field in fields]))
    except csv.Error as error:
        raise InputError(f"{name}: this cannot be read as a table ({error}).") from None
    _head_row_names(rows)
    if delimiter == " ":
        _line_up(rows, name)
    return rows, delimiter


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, without the empty cells at its end."""
    text = text.replace("\t", " ") if delimiter == " " else text
    lines = io.StringIO(text.rstrip(f"\n {delimiter}"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    for fields in reader:
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield number, fields
        number = reader.line_num + 1


def _evidence(text: str, delimiter: str) -> tuple[bool, int]:
    records = _records(text, delimiter)
    try:
        return evidence(list(map(tidy, fields[:MAX_COLUMNS])) for _, fields in records)
    except csv.Error:
        return False, 0


def _head_row_names(rows: list[Row]) -> None:
    """R's write.table numbers the rows, and leaves out the empty heading above those numbers."""
    if len(rows) > 1 and all(
        len(row.cells) == len(rows[0].cells) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(rows[1:], 1)
    ):
        rows[0].cells.insert(0, "")


def _line_up(rows: list[Row], name: str) -> None:
    """Between spaces an empty cell vanishes, and the next would slip into its column."""
    # A title or a note has more words than figures.
    data = [row for row in rows if 2 * sum(bool(readings(c)) for c in row.cells) >= len(row.cells)]
    data = [row for row in data if sum(bool(readings(cell)) for cell in row.cells) > 1]
    if not data:
        return
    above = [row for row in rows if row.number < data[0].number]
    header = [row for row in above if year_headings(row.cells)][-1:]
    width = max(len(row.cells) for row in header or data)
    is_across = not header and runs_across(data[0])
    for row in data[1:] if is_across else data:
        if len(row.cells) < width and (is_across or any(map(plausible_year, row.cells))):
            raise InputError(
                f"{name}, row {row.number}: there are {len(row.cells)} cells under {width} "
                "headings. Write NA in empty cells, or separate the cells with commas."
            )
    if is_across and len(data[0].cells) == width - 1:
        data[0].cells.insert(0, "")  # Nothing stands above the names of the rows.


def _refuse_swallowed_rows(fields: list[str], delimiter: str, where: str) -> None:
    """A stray quote, such as a ditto mark, would turn the rows below it into one cell."""
    gap = re.escape(delimiter)
    for field in fields:
        if "\n" in field and re.search(rf"\n(.*{gap})? *[12]\d{{3}}(\.0)? *{gap}", field):
            raise InputError(
                f'{where}: a quotation mark (") opens here and runs over the rows below. '
                "Close it or remove it."
            )
