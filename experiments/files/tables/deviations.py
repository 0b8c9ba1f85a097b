"""Log recruitment deviations, year by year."""

import re
from pathlib import Path
from typing import Any, Literal

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.labels import settle_labels
from experiments.files.tables.reading import read_table
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table, listed
from experiments.files.toml_file import problems_of
from mse.arrays import Floats
from operating_models import DeviationSeries
from operating_models.recruitment.series import LARGEST_DEVIATION

_DEVIATION = frozenset({"deviation", "deviations", "dev", "devs", "recdev", "recdevs"})
_CENTRE = frozenset({"median", "mediane", "mean", "moyenne", "mle", "mpd"}) | vocabulary.VALUE
_SPREAD = vocabulary.SPREAD | vocabulary.BOUND | {"standard"}
# Small enough numbers under these headings would pass for log deviations, and are not.
_NOT_LOGS = vocabulary.ASSESSED | {"factor", "multiplier", "r"}
_OTHER = vocabulary.ASIDE | {"f", "fbar", "m", "z"}
# Deviations lie about zero. So many on one side of it are probably something else.
_MOST_OF_ONE_SIGN = 9


class DeviationSource(TableSource):
    """Log deviations: a row for each year."""

    column: str | None = None
    """The one to read, if the headings do not show it."""
    values: Literal["deviations", "recruits", "log recruits"] | None = None
    """What it holds, if that is in doubt. Of recruits, the logs are taken less their mean."""


def load_deviations(
    table: Any,
    *,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    **options: Any,
) -> DeviationSeries:
    """Read log recruitment deviations by year from a CSV file, a workbook or a data frame.

    It takes the `options` of any table, and `values = "recruits"` for numbers of recruits.
    """
    with problems_of("deviations"):
        source = DeviationSource.model_validate(
            {"file": table, "column": column, "sheet": sheet, "decimal": decimal, **options}
        )
    return read_table(source, Path(), "series", _read, _summary)


def series_from(given: Any, folder: Path) -> Any:
    """A setting that names a table, as its series. Values that are written out stay as they are."""
    if not isinstance(given, str | Path) and not (isinstance(given, dict) and "file" in given):
        return given
    return read_table(DeviationSource.model_validate(given), folder, "series", _read, _summary)


def _summary(series: DeviationSeries) -> str:
    values = np.array(series.values, dtype=float)
    return (
        f"deviations with a mean of {np.nanmean(values):z.2f} and an SD of {np.nanstd(values):.2f}"
    )


def _read(table: Table, source: DeviationSource) -> DeviationSeries:
    given = table.named([source.column]) if source.column else []
    table = settle_labels(table, source, used=given)
    column = given[0] if given else _column(table)
    values = _deviations(table, column, source)
    rows = table.rows_by(((year,) for year in table.years), lambda key: f"year {key[0]}")
    by_year = {
        year: float(values[row]) for (year,), row in rows.items() if np.isfinite(values[row])
    }
    table.fates[column] = f"{source.values or 'deviations'}; {ends(table.years, values)}"
    years = range(min(by_year), max(by_year) + 1)
    return DeviationSeries(values=tuple(map(by_year.get, years)), first_year=years.start)


def _deviations(table: Table, column: str, source: DeviationSource) -> Floats:
    values, kind = table.numbers(column), source.values
    stated = values[~np.isnan(values)]
    if not stated.size:
        raise table.error(f"column {listed([column])} has no values.")
    words = table.meaning(column)
    is_headed_so = words.has(_NOT_LOGS) and not words.has(_DEVIATION)
    is_long = len(stated) > _MOST_OF_ONE_SIGN and not words.has(_DEVIATION)
    is_positive = (stated > 0).all() and (is_headed_so or is_long)
    if kind is None and (is_positive or (is_headed_so and not source.column)):
        why = ": every value is above zero, as recruits are" if is_positive else ""
        raise table.error(
            f"it is not clear that {column!r} holds log deviations{why}.",
            ({"values": each} for each in ("recruits", "log recruits", "deviations")),
        )
    if kind != "deviations" and re.search(r"\b(?:log|lg) (?:10|2)\b", " ".join(words.words)):
        raise table.error(f"{column!r} is not in natural logs. Convert it.")
    if kind == "recruits":
        table.require(~(values <= 0), column, "is not a number of recruits above zero.")
        values = np.log(values)
    if kind in ("recruits", "log recruits"):
        values = values - np.nanmean(values)
    table.require(
        ~(np.abs(values) > LARGEST_DEVIATION),
        column,
        f"is not a log deviation, which is within ±{LARGEST_DEVIATION}. Give ln(recruits / "
        "expected recruits), and leave a missing value empty.",
    )
    return values


def _column(table: Table) -> str:
    columns = table.data_columns()
    central = [each for each in columns if not table.meaning(each).has(_SPREAD, _OTHER)]
    possible = [each for each in central if not table.meaning(each).has(_NOT_LOGS)]
    for found in (
        [each for each in central if table.meaning(each).has(_DEVIATION)],
        [each for each in possible if table.meaning(each).has(_CENTRE)],
        possible or central,
    ):
        if len(found) == 1:
            return found[0]
        if found:
            break
    if not columns:
        raise table.error("there is no column of numbers beside the years.")
    raise table.error(
        f"it is not clear that any one of {listed(columns)} holds log deviations.",
        ({"column": each} for each in central or columns),
    )
