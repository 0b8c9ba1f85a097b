"""What became of every column of a table, for whoever wants to see."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from experiments.files.tables.cells import is_missing, quoted, readings
from experiments.files.tables.table import Table
from mse.arrays import Floats, Ints

_kept: ContextVar[dict[str, list[str]] | None] = ContextVar("accounts", default=None)


@contextmanager
def keeping_accounts() -> Iterator[dict[str, list[str]]]:
    """Collect a line for each column of every table that is read meanwhile, by its name."""
    accounts: dict[str, list[str]] = {}
    token = _kept.set(accounts)
    try:
        yield accounts
    finally:
        _kept.reset(token)


def give_account(table: Table) -> None:
    """Of a table that has been read, if accounts are being kept."""
    if (accounts := _kept.get()) is None:
        return
    lines = [f"{quoted(table.year)}: {_years(table)}"]
    for column in dict.fromkeys([*table.positions, *table.fates]):
        if column != table.year:
            fate = table.fates.get(column, "passed over")
            is_bare = column in table.positions and "; " not in fate
            lines.append(f"{quoted(column)}: {fate}{_as_written(table, column) if is_bare else ''}")
    accounts[table.name] = lines


def ends(years: Sequence[int] | Ints, values: Floats, unit: str = "") -> str:
    """The first and last values of a series, as in "1,160 t in 2005, 1,040 t in 2020"."""
    stated = sorted(
        (int(y), float(v)) for y, v in zip(years, values, strict=True) if not np.isnan(v)
    )
    shown = [
        f"{_figure(value)} {unit}".strip() + f" in {year}"
        for year, value in stated[:1] + stated[1:][-1:]
    ]
    return ", ".join(shown) or "no values"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _years(table: Table) -> str:
    first, last = min(table.years), max(table.years)
    text = f"the years, {first} to {last}" + (", along a row" if table.is_turned else "")
    pairs = zip(table.cells(table.year), table.years, strict=True)
    odd = [(cell, year) for cell, year in pairs if not readings(cell)]
    text += f"; {quoted(odd[0][0])} stands for {odd[0][1]}" if odd else ""
    return text + (f"; {table.fates[table.year]}" if table.year in table.fates else "")


def _as_written(table: Table, column: str) -> str:
    cells = [cell for cell in table.cells(column) if not is_missing(cell)]
    return f"; first {quoted(cells[0])}, last {quoted(cells[-1])}" if cells else ""
