"""Log recruitment deviations, year by year."""

from pathlib import Path
from typing import Any

import numpy as np

from experiments.files.tables import headings
from experiments.files.tables.source import TableSource, open_table
from experiments.files.tables.table import Table, listed
from experiments.files.toml_file import problems_of
from operating_models import DeviationSeries
from operating_models.recruitment.series import LARGEST_DEVIATION

_DEVIATION = frozenset({"deviation", "deviations", "dev", "devs", "recdev", "recdevs"})
_CENTRE = frozenset({"median", "mediane", "mean", "moyenne", "mle", "mpd"}) | headings.VALUE
_SPREAD = headings.SPREAD | {"low", "high", "min", "max", "standard"}
# Small enough numbers under these headings would pass for log deviations, and are not.
_NOT_LOGS = frozenset({"recruits", "recruitment", "recrues", "recrutement", "factor", "multiplier"})


class DeviationSource(TableSource):
    """Log deviations: a row for each year."""

    column: str | None = None
    """The one to read, if the headings do not show it."""


def load_deviations(
    table: Any, *, column: str | None = None, sheet: str | None = None, decimal: str | None = None
) -> DeviationSeries:
    """Read log recruitment deviations by year from a CSV file, a workbook or a data frame."""
    with problems_of("deviations"):
        source = DeviationSource.model_validate(
            {"file": table, "column": column, "sheet": sheet, "decimal": decimal}
        )
    return _read(open_table(source, Path(), "deviations"), source)


def series_from(given: Any, folder: Path) -> Any:
    """A setting that names a table, as its series. Values that are written out stay as they are."""
    if not isinstance(given, str | Path) and not (isinstance(given, dict) and "file" in given):
        return given
    source = DeviationSource.model_validate(given)
    return _read(open_table(source, folder, "deviations"), source)


def _read(table: Table, source: DeviationSource) -> DeviationSeries:
    column = table.named([source.column])[0] if source.column else _column(table)
    values = table.numbers(column)
    table.require(
        ~(np.abs(values) > LARGEST_DEVIATION),
        column,
        f"is not a log deviation, which is within ±{LARGEST_DEVIATION}. Give ln(recruits / "
        "expected recruits), and leave a missing value empty.",
    )
    rows = table.rows_by(((year,) for year in table.years), lambda key: f"year {key[0]}")
    by_year = {
        year: float(values[row]) for (year,), row in rows.items() if np.isfinite(values[row])
    }
    if not by_year:
        raise table.error(f"column {listed([column])} has no values.")
    years = range(min(by_year), max(by_year) + 1)
    return DeviationSeries(values=tuple(map(by_year.get, years)), first_year=years.start)


def _column(table: Table) -> str:
    columns = table.data_columns()
    central = [each for each in columns if not headings.mentions(each, _SPREAD)]
    possible = [each for each in central if not headings.mentions(each, _NOT_LOGS)]
    for found in (
        [each for each in central if headings.mentions(each, _DEVIATION)],
        [each for each in possible if headings.mentions(each, _CENTRE)],
        possible,
    ):
        if len(found) == 1:
            return found[0]
        if found:
            break
    if not columns:
        raise table.error("there is no column of numbers beside the years.")
    raise table.error(
        f"it is not clear that any one of {listed(columns)} holds log deviations. Head that column "
        "'deviation', or name it: --column in a command, and column = in a file."
    )
