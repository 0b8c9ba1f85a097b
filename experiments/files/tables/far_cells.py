"""Calamine allocates a sheet's whole rectangle, so one stray cell can exhaust memory.

Each format is scanned for its last row and column before calamine sees it. The old .xls needs no
scan: it has at most 65,536 rows of 256 columns.
"""

import re
from collections.abc import Iterable, Iterator
from xml.parsers import expat

from mse.errors import InputError

MAX_SPANNED_CELLS = 10_000_000
_MAX_CHARACTERS = 100_000_000

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')
_XLSB_ROW, _XLSB_FILLED_CELLS = 0, range(2, 12)
_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
_ODS_CONTENT = ("office:value-type", "office:value", "table:formula")


def refuse_far_cells(member: str, part: bytes, name: str) -> None:
    """Check one file of a zipped workbook."""
    if member == "content.xml":
        _OpenDocument(name).check(part)
    elif member.startswith("xl/worksheets/") and member.endswith(".xml"):
        _check(_xlsx_cells(part), name)
    elif member.startswith("xl/worksheets/sheet") and member.endswith(".bin"):
        _check(_xlsb_cells(part), name)


def _check(cells: Iterable[tuple[int, int]], name: str) -> None:
    rows = columns = 0
    for row, column in cells:
        rows, columns = max(rows, row), max(columns, column)
        if rows * columns > MAX_SPANNED_CELLS:
            raise _too_far(row, column, name)


def _too_far(row: int, column: int, name: str) -> InputError:
    letters = ""
    while column:
        column, place = divmod(column - 1, 26)
        letters = chr(ord("A") + place) + letters
    return InputError(
        f"{name}: a sheet reaches cell {letters}{row}, past the limit of "
        f"{MAX_SPANNED_CELLS:,} cells. Clear it, or save the table in a file of its own."
    )


def _xlsx_cells(sheet: bytes) -> Iterator[tuple[int, int]]:
    for cell in _FILLED_CELL.finditer(sheet):
        yield int(cell[2]), sum((c - 64) * 26**place for place, c in enumerate(cell[1][::-1]))


def _xlsb_cells(sheet: bytes) -> Iterator[tuple[int, int]]:
    """A record is a type and a length, of seven bits to a byte, and then its row or its column."""
    position = row = 0
    while position < len(sheet):
        kind, position = _seven_bits(sheet, position, 2)
        length, position = _seven_bits(sheet, position, 4)
        number = int.from_bytes(sheet[position : position + 4], "little") + 1
        position += length
        if kind == _XLSB_ROW:
            row = number
        elif kind in _XLSB_FILLED_CELLS:
            yield row, number


def _seven_bits(content: bytes, position: int, most: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(content[position : position + most]):
        value, position = value | (byte & 0x7F) << 7 * place, position + 1
        if byte < 0x80:
            break
    return value, position


class _OpenDocument:
    """Its rows, cells and spaces have no address, but say how often they are repeated.

    Calamine unfolds every sheet as it opens the file, so the sheets share the limit.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._earlier_cells = self._characters = 0
        self._row = self._column = self._rows = self._columns = 0
        self._row_repeats = self._cell_repeats = 1

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._count(len(text))
        parser.EntityDeclHandler = self._refuse_entities
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._earlier_cells += self._rows * self._columns
            self._row = self._rows = self._columns = 0
        elif tag == "table:table-row":
            self._row_repeats = _repeats(attributes, "table:number-rows-repeated")
            self._row, self._column = self._row + self._row_repeats, 0
        elif tag in _ODS_CELLS:
            self._cell_repeats = _repeats(attributes, "table:number-columns-repeated")
            self._column += self._cell_repeats
            if any(each in attributes for each in _ODS_CONTENT):
                self._rows, self._columns = self._row, max(self._columns, self._column)
                if self._earlier_cells + self._rows * self._columns > MAX_SPANNED_CELLS:
                    raise _too_far(self._row, self._column, self._name)
                self._count(len(attributes.get("office:string-value", "")))
                self._count(len(attributes.get("table:formula", "")))
        elif tag == "text:s":
            self._count(_repeats(attributes, "text:c"))

    def _count(self, characters: int) -> None:
        self._characters += characters * self._row_repeats * self._cell_repeats
        if self._characters > _MAX_CHARACTERS:
            raise InputError(
                f"{self._name}: its cells hold more than {_MAX_CHARACTERS:,} characters, which is "
                "the limit. Save the table in a file of its own."
            )

    def _refuse_entities(self, *_: object) -> None:
        raise expat.ExpatError("it declares an entity, as no spreadsheet program does")


def _repeats(attributes: dict[str, str], name: str) -> int:
    count = attributes.get(name, "1").strip()
    if not re.fullmatch(r"\+?[0-9]{1,18}", count):
        raise expat.ExpatError(f"{name} is not a count")
    return int(count)
