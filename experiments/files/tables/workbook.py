"""Rows from one sheet of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
import zlib
from typing import TYPE_CHECKING

from experiments.files.tables.cells import MAX_COLUMNS, Row, tidy
from experiments.files.tables.headings import match_name
from experiments.files.tables.layout import MAX_TITLE_ROWS, check_size, has_header
from mse.errors import InputError, choices

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

MAX_UNPACKED_BYTES = 100_000_000
_MAX_SPANNED_CELLS = 10_000_000

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\bt=)"e"')


def is_workbook(content: bytes) -> bool:
    """Told by the first bytes, because files are often saved under the wrong extension."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(content: bytes, sheet: str | None, name: str) -> tuple[list[Row], str]:
    """The rows of a sheet, and its name. By default it is the only sheet that has a table."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        content = _prepared(content, name) if content.startswith(_ZIP) else content
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = _only_table(book, name) if sheet is None else sheet
        sheet = match_name(sheet, book.sheet_names, f"{name}: there is no sheet")
        found = book.get_sheet_by_name(sheet)
        last_row, last_column = found.end or (0, 0)
        check_size(last_row + 1, last_column + 1, f"{name}, sheet {sheet!r}")
        values = found.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{name}: this cannot be opened as a workbook ({error}). "
            "Save it as .xlsx, .ods or CSV, with no password."
        ) from None
    return [Row(n, [tidy(value) for value in row]) for n, row in enumerate(values, 1)], sheet


def _only_table(book: "CalamineWorkbook", name: str) -> str:
    if len(book.sheet_names) == 1:
        return book.sheet_names[0]
    tables = []
    for sheet in book.sheet_names:
        top = book.get_sheet_by_name(sheet).to_python(nrows=MAX_TITLE_ROWS)
        if has_header(list(map(tidy, row[:MAX_COLUMNS])) for row in top):
            tables.append(sheet)
    if len(tables) != 1:
        advice = choices("", book.sheet_names)
        raise InputError(f'{name}: say which sheet, with sheet = "...". {advice}')
    return tables[0]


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
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                _refuse_far_cells(part, name)
                part = _ERROR_CELL.sub(rb'\1"str"', part)
            prepared.writestr(member, part)
    return copy.getvalue()


def _refuse_far_cells(sheet: bytes, name: str) -> None:
    """Calamine allocates a sheet's whole rectangle, so one stray cell can exhaust memory."""
    rows = columns = 0
    for cell in _FILLED_CELL.finditer(sheet):
        column = sum((letter - 64) * 26**place for place, letter in enumerate(cell[1][::-1]))
        rows, columns = max(rows, int(cell[2])), max(columns, column)
        if rows * columns > _MAX_SPANNED_CELLS:
            raise InputError(
                f"{name}: a sheet reaches cell {(cell[1] + cell[2]).decode()}, past the limit of "
                f"{_MAX_SPANNED_CELLS:,} cells. Clear it, or save the table in a file of its own."
            )
