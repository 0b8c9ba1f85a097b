"""Fishing mortality, or catch in numbers, by year and fleet."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.headings import key, match_name
from experiments.files.tables.labels import row_names, settle_labels
from experiments.files.tables.source import Names, TableSource
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats
from mse.errors import InputError

ALL_FLEETS = ""
_OVERALL = frozenset(
    map(key, ("F", "Fbar", "mean F", "total F", "fishing mortality", "exploitation rate"))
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
    """Each series is named for one of `fleets`, unless it is alone and its meaning is plain."""
    label = table.named([source.by])[0] if source.by else table.find(vocabulary.FLEET)
    if label and not source.by and table.has_numbers(label):
        label = None  # One fleet's own column, headed "fishery".
    given = table.named(source.columns or ())
    used = [label, *given, *(c for c in table.columns if key(c) in map(key, fleets))]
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


def _fleet_of(name: str, fleets: Sequence[str], table: Table, *, is_alone: bool) -> str:
    try:
        return match_name(name, fleets, f"{table.name}: no fleet that needs this table is called")
    except InputError:
        if is_alone and len(fleets) == 1:
            return fleets[0]
        if is_alone and key(name) in _OVERALL:
            return ALL_FLEETS
        raise
