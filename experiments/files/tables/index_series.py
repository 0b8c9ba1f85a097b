"""The series of an index table: which rows and which column each has, and its name."""

from collections.abc import Mapping
from typing import NamedTuple

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.headings import key, without_unit
from experiments.files.tables.index_columns import is_doubtful, is_generic, is_other
from experiments.files.tables.index_errors import (
    cv_summary,
    is_cv,
)
from experiments.files.tables.labels import (
    is_label,
    row_names,
)
from experiments.files.tables.meaning import kinds_of_fish, meaning
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table, listed
from mse.contracts.observations import Index

_SURVEYS = vocabulary.SURVEY | vocabulary.CATCH_RATE | vocabulary.GEAR


class Series(NamedTuple):
    """The rows of one series, and the column of its values."""

    table: Table
    column: str


def label_column(table: Table, source: TableSource) -> str | None:
    """The column that names each row's series. `survey` or `index` may head names or values."""
    if source.by:
        return table.named([source.by])[0]
    if found := table.find(vocabulary.SERIES):
        return found
    headed = [c for c in table.columns if key(c) in vocabulary.FLEET | vocabulary.UNNAMED_INDEX]
    return next((c for c in headed if table.distinct(c) and is_label(table, c)), None)


def find_series(
    table: Table, source: TableSource, label: str | None, columns: list[str], *, is_chosen: bool
) -> dict[str, Series]:
    """By name: one for each of `columns`, or for each name in the `label` column."""
    if label:
        if len(columns) > 1:
            raise table.error(
                f"with the series named in column {label!r}, one column must hold the index, not "
                f"{listed(columns)}.",
                ({"columns": [column]} for column in columns),
            )
        by_name = split_by_name(table, source, label)
        if not is_chosen and label not in table.chosen_by:
            _check_names(table, label, columns[0], list(by_name))
        table.fates.setdefault(label, "names the series")
        return {name: Series(rows, columns[0]) for name, rows in by_name.items()}
    if len(columns) == 1 and is_generic(columns[0]):
        return {"index": Series(table, columns[0])}
    names = [without_unit(column) for column in columns]
    names = names if len(set(names)) == len(names) else columns
    return {name: Series(table, column) for name, column in zip(names, columns, strict=True)}


def split_by_name(table: Table, source: TableSource, label: str) -> dict[str, Table]:
    """The rows of each name in a column."""
    names = row_names(table, source, label)
    ordered = sorted(set(names), key=str.casefold)
    return {name: table.where(each == name for each in names) for name in ordered}


def _check_names(table: Table, label: str, column: str, names: list[str]) -> None:
    """A long table may hold catches, errors or bounds among its series."""
    odd = [
        name
        for name in names
        if len(name) > 1 and (is_cv(name) or is_other(meaning(name)) or is_doubtful(meaning(name)))
    ]
    if key(column) in vocabulary.VALUE and any(meaning(name).has(_SURVEYS) for name in names):
        # Under so bare a heading, a name that is not known may be that of anything.
        odd += [
            name
            for name in names
            if name not in odd
            and not meaning(name).is_understood
            and not meaning(name).has(_SURVEYS)
        ]
    if fish := kinds_of_fish(names):
        problem = f"{listed(fish)} in column {label!r} are not one species."
        raise table.error(problem, ({"series": each} for each in [*([one] for one in fish), names]))
    if odd and len(names) > 1:
        problem = f"the rows with {listed(odd)} in column {label!r} may not be an index."
        sets = ([name for name in names if name not in odd], names)
        raise table.error(problem, ({"series": each} for each in sets if each))


def rows_by_year(table: Table, name: str) -> dict[tuple[int], int]:
    """The row of each year of a series, which may stand only once."""
    return table.rows_by(
        ((year,) for year in table.years), lambda key: f"the year {key[0]} of series {name!r}"
    )


def summary(indices: Mapping[str, Index]) -> str:
    """Enough to tell one reading of a table from another."""
    shown = [
        f"{name} {ends(index.years[:1], index.values[:1])}, "
        + cv_summary(index.years[:1].tolist(), index.cv[:1]).split(" in ")[0]
        for name, index in indices.items()
    ]
    return "; ".join(shown[:3]) + (f"; and {len(shown) - 3} more" if len(shown) > 3 else "")
