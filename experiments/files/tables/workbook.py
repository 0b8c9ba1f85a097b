"""Rows from one sheet of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from experiments.files.tables.cells import MAX_COLUMNS, Row, tidy
from experiments.files.tables.extent import check_size
from experiments.files.tables.far_cells import refuse_far_cells
from experiments.files.tables.headings import match_name
from experiments.files.tables.question import Question
from experiments.files.tables.year_line import MAX_TITLE_ROWS, evidence
from mse.errors import InputError, choices

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

MAX_UNPACKED_BYTES = 100_000_000
_FEWEST_YEARS = 3

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\bt=)"e"')


def is_workbook(content: bytes) -> bool:
    """Told by the first bytes, because files are often saved under the wrong extension."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(content: bytes, sheet: str | None, name: str) -> tuple[list[Row], str]:
    """The rows of a sheet, and its name. By default it is the only sheet that has a table."""
    with _opened(content, name) as book:
        if sheet is None and len(tables := _tables(book)) != 1:
            problem = (
                f'{name}: say which sheet, with sheet = "...". {choices("", book.sheet_names)}'
            )
            raise Question(problem, ({"sheet": each} for each in tables))
        where = f"{name}: there is no sheet"
        sheet = tables[0] if sheet is None else match_name(sheet, book.sheet_names, where)
        found = book.get_sheet_by_name(sheet)
        last_row, last_column = found.end or (0, 0)
        check_size(last_row + 1, last_column + 1, f"{name}, sheet {sheet!r}")
        values = found.to_python(skip_empty_area=False)
    return [Row(n, [tidy(value) for value in row]) for n, row in enumerate(values, 1)], sheet


def table_sheets(content: bytes, name: str) -> list[str]:
    """The sheets that have a table."""
    with _opened(content, name) as book:
        return _tables(book)


@contextmanager
def _opened(content: bytes, name: str) -> Iterator["CalamineWorkbook"]:
    from python_calamine import CalamineWorkbook

    try:
        content = _prepared(content, name) if content.startswith(_ZIP) else content
        yield CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # Damage surfaces as errors of zip, XML and dates, or as Rust's panic, which is no Exception.
    except BaseException as error:
        raise InputError(
            f"{name}: this cannot be opened as a workbook ({error}). "
            "Save it as .xlsx, .ods or CSV, with no password."
        ) from None


def _tables(book: "CalamineWorkbook") -> list[str]:
    if len(book.sheet_names) == 1:
        return book.sheet_names
    tables = []
    for sheet in book.sheet_names:
        top = book.get_sheet_by_name(sheet).to_python(nrows=MAX_TITLE_ROWS)
        has_heading, years = evidence(list(map(tidy, row[:MAX_COLUMNS])) for row in top)
        if has_heading or years >= _FEWEST_YEARS:
            tables.append(sheet)
    return tables


def _prepared(content: bytes, name: str) -> bytes:
    """A zipped workbook that is small enough to load, with Excel's error cells marked as text.

    Calamine reads #DIV/0! as an empty cell, which would pass for a year with no survey.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as prepared:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name}: the workbook unpacks to {size:,} bytes, and the limit is "
                f"{MAX_UNPACKED_BYTES:,}. Save the sheet in a file of its own."
            )
        for member in dict.fromkeys(archive.namelist()):
            part = archive.read(member)
            refuse_far_cells(member, part, name)
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                part = _ERROR_CELL.sub(rb'\1"str"', part)
            prepared.writestr(member, part)
    return copy.getvalue()
