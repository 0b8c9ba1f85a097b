"""Rows from CSV, TSV and the like."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from experiments.files.tables.cells import MAX_CELLS, Row, tidy
from experiments.files.tables.layout import MAX_TITLE_ROWS, could_be_header
from mse.errors import InputError


def split(text: str, name: str) -> tuple[list[Row], str]:
    """The rows of a text, and its delimiter: the first that brings out a year heading."""
    delimiter = next((each for each in "\t;,| " if _has_header(text, each)), ",")
    rows, cells = [], 0
    try:
        for number, fields in _records(text, delimiter):
            _refuse_swallowed_rows(fields, delimiter, f"{name}, row {number}")
            cells += len(fields)
            if cells > MAX_CELLS:
                raise InputError(f"{name}: the table is past the limit of {MAX_CELLS:,} cells.")
            rows.append(Row(number, [tidy(field) for field in fields]))
    except csv.Error as error:
        raise InputError(f"{name}: this cannot be read as a table ({error}).") from None
    return rows, delimiter


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    for fields in reader:
        if fields:
            yield number, fields
        number = reader.line_num + 1


def _has_header(text: str, delimiter: str) -> bool:
    try:
        return any(
            could_be_header([tidy(field) for field in fields[:MAX_CELLS]])
            for _, fields in islice(_records(text, delimiter), MAX_TITLE_ROWS)
        )
    except csv.Error:
        return False


def _refuse_swallowed_rows(fields: list[str], delimiter: str, where: str) -> None:
    """A stray quote, such as a ditto mark, would turn the rows below it into one cell."""
    gap = re.escape(delimiter)
    for field in fields:
        if "\n" in field and re.search(rf"\n(.*{gap})? *[12]\d{{3}}(\.0)? *{gap}", field):
            raise InputError(
                f'{where}: a quotation mark (") opens here and runs over the rows below. '
                "Close it or remove it."
            )
