"""Tables for the terminal."""

import shutil
from collections.abc import Iterable, Mapping, Sequence

from rich.cells import cell_len

from experiments.files.messages import harmless
from experiments.reports.tables.text import Grid

_GAP = "  "


def print_blocks(blocks: Iterable[Grid | str]) -> None:
    """Tables, and the sentences between them."""
    for block in blocks:
        if isinstance(block, Grid):
            _print_table(*block)
        else:
            print(harmless(block), end="\n\n")


def _print_table(title: str, rows: Sequence[str], columns: Mapping[str, Sequence[str]]) -> None:
    """Columns that do not fit the terminal go on below, so that nothing is ever cut short."""
    labels = _padded([title, *rows], left=True)
    room = shutil.get_terminal_size((120, 24)).columns
    lines = labels
    for heading, cells in columns.items():
        column = _padded([heading, *cells], left=False)
        if lines is not labels and cell_len(lines[0] + _GAP + column[0]) > room:
            print("\n".join(map(str.rstrip, lines)), end="\n\n")
            lines = labels
        lines = [line + _GAP + cell for line, cell in zip(lines, column, strict=True)]
    print("\n".join(map(str.rstrip, lines)), end="\n\n")


def _padded(cells: Sequence[str], *, left: bool) -> list[str]:
    cells = [harmless(cell) for cell in cells]
    width = max(map(cell_len, cells))
    gaps = [" " * (width - cell_len(cell)) for cell in cells]
    return [c + gap if left else gap + c for c, gap in zip(cells, gaps, strict=True)]
