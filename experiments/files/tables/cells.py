"""What one cell can hold: a number in any usual notation, a year, or a mark for nothing."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

Cell = str | float

MAX_CELLS = 200_000
MAX_COLUMNS = 500
# Far beyond any real figure, and small enough that sums and conversions stay finite.
_LARGEST = 1e100

# Full-width characters become ordinary ones, and zero-width spaces and direction marks go.
_ORDINARY = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    [0x200B, 0x200E, 0x200F]
)

_MISSING = {
    *("", "-", "--", "---", "–", "—", "−", ".", "..", "...", "…", "?"),
    *("na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "missing", "\\n"),
    *("nd", "n/d", "n.d.", "s/o", "s.o."),
}


class Row(NamedTuple):
    """The cells of a row, and the number that an editor or a spreadsheet shows beside it."""

    number: int
    cells: list[Cell]


def tidy(value: object) -> Cell:
    """A finite number as it is, and anything else as text without stray spaces."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST:
        return float(value)
    text = "" if value is None else unicodedata.normalize("NFC", str(value)).translate(_ORDINARY)
    return " ".join(text.split())


def as_text(cell: Cell) -> str:
    """A cell as its author would type it."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and with no character that a terminal would act on."""
    text = as_text(cell)
    return repr(text if len(text) <= 60 else text[:59] + "…")


def is_printable(text: str) -> bool:
    """Whether a name is safe to show. Some scripts need the two joiners, which do no harm."""
    return text.replace("\u200c", "").replace("\u200d", "").isprintable()


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty or holds one of the usual marks for a missing value."""
    return isinstance(cell, str) and cell.lower() in _MISSING


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '’])\d{{3}}(?:(?P=gap)\d{{3}})*|\d+"
    return re.compile(
        rf"[-+−]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


@lru_cache(maxsize=4096)
def readings(cell: Cell) -> dict[str, float]:
    """A cell's value under each decimal mark that makes a number of it.

    `1,5` has one reading, `1,234` two that differ, `12` two that agree, and text has none.
    """
    if not isinstance(cell, str):
        return dict.fromkeys(_NOTATIONS, cell)
    text = cell.removesuffix("%").rstrip()
    found = {}
    for mark, notation in _NOTATIONS.items():
        if match := notation.fullmatch(text):
            plain = text.replace(match["gap"], "") if match["gap"] else text
            value = float(plain.replace(mark, ".").replace("−", "-"))
            if abs(value) < _LARGEST:
                found[mark] = value / 100 if cell.endswith("%") else value
    return found


def as_year(cell: Cell) -> int | None:
    """The year in a cell such as `1997`, `1997.0` or `1,997`, if it holds one."""
    for value in readings(cell).values():
        if value.is_integer() and 1000 <= value < 3000:
            return int(value)
    return None
