"""Rows from CSV, TSV and the like."""

import csv
import io
import re
from collections.abc import Iterator

from experiments.files.tables.cells import MAX_COLUMNS, Row, as_year, tidy
from experiments.files.tables.layout import check_size, could_be_header, has_header
from mse.errors import InputError

# Spreadsheets may save all of their million rows, though empty.
_MAX_LINES = 1_100_000
_MAX_LINE_LENGTH = 20_000


def split(text: str, name: str) -> tuple[list[Row], str]:
    """The rows of a text, and its delimiter: the first that brings out a year heading."""
    lines = text.split("\n", _MAX_LINES)
    if len(lines) > _MAX_LINES or max(map(len, lines)) > _MAX_LINE_LENGTH:
        raise InputError(
            f"{name}: this is past the limit of {_MAX_LINES:,} lines of {_MAX_LINE_LENGTH:,} "
            "characters. Keep only the yearly figures."
        )
    delimiter = next((each for each in "\t;,| " if _has_header(text, each)), ",")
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
    if delimiter == " ":
        _refuse_short_rows(rows, name)
    return rows, delimiter


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, without the empty cells at its end."""
    lines = io.StringIO(text.rstrip(f"\n {delimiter}"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    for fields in reader:
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield number, fields
        number = reader.line_num + 1


def _has_header(text: str, delimiter: str) -> bool:
    records = _records(text, delimiter)
    try:
        return has_header(list(map(tidy, fields[:MAX_COLUMNS])) for _, fields in records)
    except csv.Error:
        return False


def _refuse_short_rows(rows: list[Row], name: str) -> None:
    """Between spaces an empty cell vanishes, and the next would slip into its column."""
    width = 0
    for row in rows:
        if could_be_header(row.cells):
            width = len(row.cells)
        elif len(row.cells) < width and as_year(row.cells[0]):
            raise InputError(
                f"{name}, row {row.number}: there are {len(row.cells)} cells under {width} "
                "headings. Write NA in empty cells, or separate the cells with commas."
            )


def _refuse_swallowed_rows(fields: list[str], delimiter: str, where: str) -> None:
    """A stray quote, such as a ditto mark, would turn the rows below it into one cell."""
    gap = re.escape(delimiter)
    for field in fields:
        if "\n" in field and re.search(rf"\n(.*{gap})? *[12]\d{{3}}(\.0)? *{gap}", field):
            raise InputError(
                f'{where}: a quotation mark (") opens here and runs over the rows below. '
                "Close it or remove it."
            )
