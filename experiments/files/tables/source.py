"""Where a table is: in a file, in a sheet, or in a data frame."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from experiments.files.tables import delimited, headings, workbook
from experiments.files.tables.cells import MAX_CELLS, Cell, Row, as_year, tidy
from experiments.files.tables.layout import find_table
from experiments.files.tables.table import Table
from experiments.files.text import decode, read_bytes
from mse.errors import InputError
from mse.settings import Settings


def _path_or_rows(given: Any) -> Any:
    """A frame becomes plain rows, so that settings can be compared and saved."""
    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    # Whoever has a frame has imported pandas; nobody else should wait for it.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(given, pandas.DataFrame | pandas.Series):
        given = _frame_rows(pandas.DataFrame(given))
    if isinstance(given, list | tuple) and all(isinstance(row, list | tuple) for row in given):
        return tuple(tuple(map(tidy, row)) for row in given)
    raise ValueError("give the path of a table in quotes or, from Python, a pandas DataFrame")


def _frame_rows(frame: Any) -> list[list[object]]:
    if frame.size > MAX_CELLS:
        raise ValueError(f"the data frame is past the limit of {MAX_CELLS:,} cells")
    if any(name is not None for name in frame.index.names):
        named = [name for name in frame.index.names if name not in (None, *frame.columns)]
        frame = frame.reset_index(named) if named else frame
    elif not any(headings.key(str(column)) in headings.YEAR for column in frame.columns):
        has_years = frame.index.nlevels == 1 and any(as_year(tidy(each)) for each in frame.index)
        frame = frame.reset_index(names="year") if has_years else frame
    return [frame.columns.tolist(), *frame.astype(object).to_numpy().tolist()]


class TableSource(Settings):
    """A table. A bare path or data frame stands for `{ file = ... }`."""

    file: Annotated[str | tuple[tuple[Cell, ...], ...], BeforeValidator(_path_or_rows)]
    """A CSV, TSV, Excel or OpenDocument file, relative to the stock file; or a data frame."""
    sheet: str | None = None
    """The sheet, if the workbook has several."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a table whose numbers do not show it."""

    @model_validator(mode="before")
    @classmethod
    def _accept_a_bare_file(cls, given: Any) -> Any:
        return given if isinstance(given, dict | cls) else {"file": given}


def open_table(source: TableSource, folder: Path, field: str) -> Table:
    """The table of a source, whose errors begin with `field`."""
    try:
        rows, name, delimiter = _rows(source, folder)
    except InputError as error:
        raise InputError(f"{field}: {error}") from None
    # Semicolons and tabs also come from places where 1.234 is a thousand and more.
    usual = None if delimiter in (";", "\t") else "."
    return find_table(rows, f"{field}: {name}", mark=source.decimal, usual_mark=usual)


def _rows(source: TableSource, folder: Path) -> tuple[list[Row], str, str | None]:
    if isinstance(source.file, str):
        path = folder / os.path.expanduser(source.file)  # noqa: PTH111 (Path's may raise)
        name, content = str(path), read_bytes(path)
        if workbook.is_workbook(content):
            rows, sheet = workbook.read_sheet(content, source.sheet, name)
            return rows, f"{name}, sheet {sheet!r}", None
        rows, delimiter = delimited.split(decode(content, name), name)
    else:
        # Rows are numbered as in the file that the frame would be saved to.
        rows = [Row(number, list(cells)) for number, cells in enumerate(source.file, 1)]
        name, delimiter = "the data frame", None
    if source.sheet is not None:
        raise InputError(f"{name}: this is not a workbook. Remove sheet = {source.sheet!r}.")
    return rows, name, delimiter
