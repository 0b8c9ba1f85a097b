"""Where a table is, and which of its rows and columns are wanted."""

import os
import sys
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import MAX_CELLS, Cell, as_text, tidy
from experiments.files.tables.headings import key
from experiments.files.tables.years import when
from mse.settings import Settings, Span

Names = Annotated[tuple[str, ...], Field(min_length=1)]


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
    elif frame.index.nlevels == 1 and not any(key(str(c)) in vocabulary.YEAR for c in frame):
        if any(when(tidy(each)) for each in frame.index[:1]):
            frame = frame.reset_index(names="year")
        elif all(isinstance(each, str) for each in frame.index):
            frame = frame.reset_index(names="")
    return [frame.columns.tolist(), *frame.astype(object).to_numpy().tolist()]


def _as_texts(given: Any) -> Any:
    """One value or several, each as a cell would show it."""
    values = given if isinstance(given, list | tuple) else [given]
    return [as_text(tidy(each)) if isinstance(each, str | int | float) else each for each in values]


class TableSource(Settings):
    """A table. A bare path or data frame stands for `{ file = ... }`."""

    file: Annotated[str | tuple[tuple[Cell, ...], ...], BeforeValidator(_path_or_rows)]
    """A CSV, TSV, Excel or OpenDocument file, relative to the stock file; or a data frame."""
    sheet: str | None = None
    """The sheet, if the workbook has several."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a table whose numbers do not show it."""
    rows: Span | None = None
    """The first and last row of the file to read, headings included, if it holds other tables."""
    years_along: Literal["column", "row"] | None = None
    """Which way the years run, if the values do not show it."""
    year_column: str | None = None
    """The column of years, if there are two."""
    split_year: Literal["first", "second"] = "first"
    """Which year 2005/06 stands for."""
    years: Span | None = None
    """The first and last year to keep."""
    where: dict[str, Annotated[Names, BeforeValidator(_as_texts)]] = Field(default_factory=dict)
    """The rows to keep, by the value or the values that they have in a column."""
    ignore: tuple[str, ...] = ()
    """Columns to pass over."""
    by: str | None = None
    """The column that names each row's fleet, series or age, if its heading does not say so."""
    rename: dict[str, str] = Field(default_factory=dict)
    """The right spelling of names in that column, by the spelling that the table has."""

    @model_validator(mode="before")
    @classmethod
    def _accept_a_bare_file(cls, given: Any) -> Any:
        return given if isinstance(given, dict | cls) else {"file": given}
