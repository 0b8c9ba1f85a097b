"""Fishing mortality, or catch in numbers, by year and fleet."""

from collections.abc import Sequence
from math import isclose
from typing import Literal, NamedTuple

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.headings import key, match_name
from experiments.files.tables.labels import row_names, settle_labels
from experiments.files.tables.meaning import PERCENT, meaning
from experiments.files.tables.source import Names, TableSource
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats

ALL_FLEETS = ""
_OF_QUANTITY = frozenset(
    {"f", "fbar", "bar", "apical", "mortality", "exploitation", "n", *vocabulary.SCALES}
).union(
    vocabulary.CATCH,
    vocabulary.COUNT,
    vocabulary.FILLER,
    vocabulary.RATE,
    vocabulary.TOTAL,
    vocabulary.VALUE,
)
_GAP_ADVICE = "Give a value for every year, with 0 where there was no fishing."


class FleetSource(TableSource):
    """One column, a column for each fleet, or a row for each year and fleet."""

    columns: Names | None = None
    """The columns that hold the values, if the table has others."""


class NumbersSource(FleetSource):
    """Catch in numbers: a column for each fleet, or a row for each year and fleet."""

    units: Literal["fish", "thousands", "millions"]
    """What the table counts."""

    @property
    def thousands(self) -> float:
        """In one of its units."""
        return {"fish": 1e-3, "thousands": 1.0, "millions": 1e3}[self.units]


class ByFleet(NamedTuple):
    """A value for each of some consecutive years, by fleet or for `ALL_FLEETS`."""

    years: list[int]
    values: dict[str, Floats]

    def summary(self) -> str:
        """Enough to tell one reading of a table from another."""
        return "; ".join(f"{name} {ends(self.years, e)}".strip() for name, e in self.values.items())


def read_by_fleet(table: Table, source: FleetSource, fleets: Sequence[str]) -> ByFleet:
    """Each series is named for one of `fleets`, unless it is alone and names nothing."""
    label = table.named([source.by])[0] if source.by else table.find(vocabulary.FLEET)
    if label and not source.by and table.has_numbers(label):
        label = None  # One fleet's own column, headed "fishery".
    given = table.named(source.columns or ())
    used = [label, *given, *(c for c in table.columns if _naming(c) in map(_naming, fleets))]
    table = settle_labels(table, source, used=used, role=None if label else "fleet")
    columns = given or table.data_columns(besides=[label])
    if not columns or (label and len(columns) > 1):
        problem = f"one column must hold the values; the headings are {listed(table.positions)}."
        raise table.error(problem, ({"columns": [each]} for each in columns))
    years = table.consecutive_years(_GAP_ADVICE)
    names = row_names(table, source, label) if label else [""] * len(table.rows)
    rows = table.rows_by(
        zip(table.years, names, strict=True), lambda row: f"the year {row[0]} {row[1]}".strip()
    )
    series = {}
    for column in columns:
        _check_unit(table, column, source)
        values = table.numbers(column)
        table.require(~np.isnan(values), column, f"is a gap. {_GAP_ADVICE}")
        table.require(values >= 0, column, "is negative. Give zero or more.")
        table.fates[column] = "read by fleet"
        for name in dict.fromkeys(names):
            if gaps := [year for year in years if (year, name) not in rows]:
                raise table.error(f"fleet {name!r} has no row for {listed(gaps)}. {_GAP_ADVICE}")
            series[name or column] = values[[rows[year, name] for year in years]]
    is_alone = len(series) == 1 and not label
    found = {_fleet_of(name, fleets, table, is_alone=is_alone): series[name] for name in series}
    if len(found) < len(series):
        raise table.error(f"{listed(series)} name a fleet twice.")
    return ByFleet(years, found)


def _check_unit(table: Table, column: str, source: FleetSource) -> None:
    words = table.meaning(column)
    scale = 1e3 * source.thousands if isinstance(source, NumbersSource) else 1.0
    if words.masses or words.has(PERCENT) or not (words.scale == 1 or isclose(words.scale, scale)):
        wanted = source.units if isinstance(source, NumbersSource) else "rates by year"
        raise table.error(f"{table.headings[column]!r} has a unit, but is to be read as {wanted}.")


def _fleet_of(heading: str, fleets: Sequence[str], table: Table, *, is_alone: bool) -> str:
    """Beside a fleet's name a heading may say what it holds, as `Sport catch (numbers)` does."""
    own = _naming(heading)
    if own and len(found := [each for each in fleets if _naming(each) == own]) == 1:
        return found[0]
    if is_alone and not own and key(heading) not in map(key, fleets):
        return fleets[0] if len(fleets) == 1 else ALL_FLEETS
    return match_name(heading, fleets, f"{table.name}: no fleet that needs this table is called")


def _naming(heading: str) -> list[str]:
    return [word for word in meaning(heading).words if word not in _OF_QUANTITY]
