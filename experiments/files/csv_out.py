"""Tables for R and for spreadsheets."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.files.whole_file import require_folder, whole_file
from mse.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(table: "DataFrame") -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return table.map(inert).rename(columns=inert).to_csv(index=False, lineterminator="\n")


def require_room(path: Path) -> None:
    """Refuse, before any work, a place where the file cannot go or where it would replace data."""
    require_folder(path)
    if path.exists():
        raise InputError(f"{path} exists already; remove it, or name another file")


def write_csv(table: "DataFrame", path: Path) -> None:
    """Without an index."""
    text = as_csv(table)
    with whole_file(path, require_room) as draft:
        draft.write_text(text, encoding=encoding_for(text))


def encoding_for(text: str) -> str:
    """UTF-8, with the mark that Excel needs only if some name is not plain ASCII."""
    return "ascii" if text.isascii() else "utf-8-sig"


def inert(cell: Any) -> Any:
    """A cell that no spreadsheet will run."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
