"""Rows from one sheet of an Excel or OpenDocument workbook."""

import io
import zipfile

from experiments.files.tables.cells import MAX_CELLS, Row, tidy
from experiments.files.tables.headings import match_name
from mse.errors import InputError, choices

MAX_UNPACKED_BYTES = 100_000_000

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Told by the first bytes, because files are often saved under the wrong extension."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(content: bytes, sheet: str | None, name: str) -> tuple[list[Row], str]:
    """The rows of a sheet, and its name. A workbook of several sheets needs the name."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _refuse_if_huge(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is None:
            used = [each for each in book.sheet_names if book.get_sheet_by_name(each).height]
            if len(used) > 1:
                raise InputError(
                    f'{name}: say which sheet, with sheet = "...". {choices("", used)}'
                )
            sheet = (used or book.sheet_names or [""])[0]
        sheet = match_name(sheet, book.sheet_names, f"{name}: there is no sheet")
        found = book.get_sheet_by_name(sheet)
        last_row, last_column = found.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > MAX_CELLS:
            raise InputError(f"{name}: sheet {sheet!r} is past the limit of {MAX_CELLS:,} cells.")
        values = found.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name}: this cannot be opened as a workbook ({error}). "
            "Save it as .xlsx, .ods or CSV, with no password."
        ) from None
    return [Row(n, [tidy(value) for value in row]) for n, row in enumerate(values, 1)], sheet


def _refuse_if_huge(content: bytes, name: str) -> None:
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name}: the workbook unpacks to {size:,} bytes, and the limit is "
                f"{MAX_UNPACKED_BYTES:,}. Save the sheet in a file of its own."
            )
