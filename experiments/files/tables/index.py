"""Series of relative abundance, and their errors."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.headings import key, match_name, plain_name, without_unit
from experiments.files.tables.index_columns import choose_indices, is_doubtful, is_generic, is_other
from experiments.files.tables.index_errors import (
    Errors,
    cv_summary,
    is_cv,
    is_spread,
    match_errors,
    read_cvs,
)
from experiments.files.tables.labels import (
    is_label,
    refuse_dates_within_years,
    row_names,
    settle_labels,
)
from experiments.files.tables.meaning import meaning
from experiments.files.tables.reading import read_table
from experiments.files.tables.source import Names, TableSource
from experiments.files.tables.table import Table, listed
from experiments.files.tables.units import unit_name
from mse.arrays import Floats
from mse.contracts.observations import Index
from mse.settings import Whole

Years = tuple[Whole, ...]


def _years_or_years_by_series(given: Any) -> Any:
    # Choosing here keeps the branch that was not meant out of the error.
    kind: Any = dict[str, Years] if isinstance(given, dict) else Years
    return TypeAdapter(kind).validate_python(given)


class IndexSource(TableSource):
    """Indices: a column for each series, or a row for each year and series."""

    columns: Names | None = None
    """The columns that hold index values, where the headings leave any doubt."""
    series: Names | None = None
    """The series to keep. By default all."""
    cv: TableSource | None = None
    """A second table, laid out like the first, with the CV of each value."""
    cv_columns: dict[str, str] = Field(default_factory=dict)
    """The column of CVs, or of standard errors of the log, by the column of its index."""
    se_columns: dict[str, str] = Field(default_factory=dict)
    """The column of standard errors in the unit of the index, by the column of its index."""
    leave_out: Annotated[Years | dict[str, Years], BeforeValidator(_years_or_years_by_series)] = ()
    """Years to leave out of every series, or a table of such years by series."""
    combine: StrictBool = False
    """Whether to join series that do not overlap into one, "index", with one catchability."""


class _Series(NamedTuple):
    """The rows of one series, and the column of its values."""

    table: Table
    column: str


def read_indices(
    table: Table,
    source: IndexSource,
    folder: Path,
    *,
    catch_columns: Collection[str] = (),
    known: Collection[str] = (),
) -> dict[str, Index]:
    """Each series by name. `catch_columns` are known to be catches, in a table that has both, and
    `known` are names that series may have."""
    stated = _stated_errors(table, source)
    label = _label_column(table, source)
    given = table.named(source.columns or ())
    used = [label, *given, *(each.column for each in stated.values())]
    table = settle_labels(table, source, used=used, role=None if label else "series")
    candidates = table.data_columns(besides=[label, *(each.column for each in stated.values())])
    if not given and source.series and not label:
        given = [column for column in candidates if not is_cv(column)]
    columns = given or choose_indices(
        table, candidates, catch_columns, _known_names(source, folder, known)
    )
    every = _series(table, source, label, columns)
    where = f"{table.name}: there is no series"
    names = list(dict.fromkeys(match_name(name, every, where) for name in source.series or every))
    wanted = list(dict.fromkeys(every[name].column for name in names))
    errors = (
        {}
        if source.cv
        else match_errors(table, columns, stated, wanted=wanted, is_chosen=bool(given))
    )
    left_out = _left_out(table, source, every)
    indices = {}
    for name in names:
        rows, column = every[name]
        rows = rows.where(year not in left_out[name] for year in rows.years)
        rows, values = _values(rows, column, name)
        if rows.years:
            cv = read_cvs(rows, errors[column], values) if column in errors else values * np.nan
            indices[name] = _in_order(rows.years, values, cv)
        elif source.series:
            raise table.error(f"series {name!r} has no values left. Take it out of series.")
    if not indices:
        raise table.error("no index value is left. Give some, or remove the index.")
    _record(table, indices, every, errors)
    if source.cv:
        indices = _with_cvs(indices, source.cv, folder, is_lone=len(every) == 1)
    return {"index": _combined(table, indices)} if source.combine else indices


def summary(indices: Mapping[str, Index]) -> str:
    """Enough to tell one reading of a table from another."""
    shown = [
        f"{name} {ends(index.years[:1], index.values[:1])}, "
        + cv_summary(index.years[:1].tolist(), index.cv[:1]).split(" in ")[0]
        for name, index in indices.items()
    ]
    return "; ".join(shown[:3]) + (f"; and {len(shown) - 3} more" if len(shown) > 3 else "")


def _stated_errors(table: Table, source: IndexSource) -> dict[str, Errors]:
    if source.cv and (source.cv_columns or source.se_columns):
        raise table.error("give the errors by cv, or by cv_columns and se_columns, but not both.")
    return {
        table.named([index])[0]: Errors(table.named([column])[0], kind is source.cv_columns)
        for kind in (source.cv_columns, source.se_columns)
        for index, column in kind.items()
    }


def _known_names(source: IndexSource, folder: Path, known: Collection[str]) -> set[str]:
    """Whatever the settings treat as a series is one."""
    names = [*source.cv_columns, *source.se_columns]
    names += source.leave_out if isinstance(source.leave_out, dict) else ()
    if source.cv:
        names += read_table(source.cv, folder, "data.index.cv", lambda each, _: each.columns, str)
    return {*known, *map(plain_name, names)}


def _label_column(table: Table, source: TableSource) -> str | None:
    """The column that names each row's series. `survey` or `index` may head names or values."""
    if source.by:
        return table.named([source.by])[0]
    if found := table.find(vocabulary.SERIES):
        return found
    headed = [c for c in table.columns if key(c) in vocabulary.FLEET | vocabulary.UNNAMED_INDEX]
    return next((c for c in headed if table.distinct(c) and is_label(table, c)), None)


def _series(
    table: Table, source: IndexSource, label: str | None, columns: list[str]
) -> dict[str, _Series]:
    if label:
        if len(columns) > 1:
            raise table.error(
                f"with the series named in column {label!r}, one column must hold the index, not "
                f"{listed(columns)}.",
                ({"columns": [column]} for column in columns),
            )
        by_name = _split(table, source, label)
        if not source.series and label not in table.chosen_by:
            _check_names(table, label, list(by_name))
        table.fates.setdefault(label, "names the series")
        return {name: _Series(rows, columns[0]) for name, rows in by_name.items()}
    if len(columns) == 1 and is_generic(columns[0]):
        return {"index": _Series(table, columns[0])}
    names = [without_unit(column) for column in columns]
    names = names if len(set(names)) == len(names) else columns
    return {name: _Series(table, column) for name, column in zip(names, columns, strict=True)}


def _split(table: Table, source: TableSource, label: str) -> dict[str, Table]:
    names = row_names(table, source, label)
    ordered = sorted(set(names), key=str.casefold)
    return {name: table.where(each == name for each in names) for name in ordered}


def _check_names(table: Table, label: str, names: list[str]) -> None:
    """A long table may hold catches, errors or bounds among its series."""
    odd = [
        name
        for name in names
        if len(name) > 1 and (is_cv(name) or is_other(meaning(name)) or is_doubtful(meaning(name)))
    ]
    if odd and len(names) > 1:
        problem = f"the rows with {listed(odd)} in column {label!r} may not be an index."
        sets = ([name for name in names if name not in odd], names)
        raise table.error(problem, ({"series": each} for each in sets if each))


def _values(rows: Table, column: str, name: str) -> tuple[Table, Floats]:
    """The rows that have a value, one to a year, and those values."""
    values = rows.numbers(column)
    advice = "is not above zero. Leave the cell empty, or put its year in leave_out."
    rows.require(~(values <= 0), column, advice)
    rows, values = rows.where(~np.isnan(values)), values[~np.isnan(values)]
    advice = "An index has one value a year: make each time of year a series of its own."
    refuse_dates_within_years(rows, [name] * len(values), advice)
    _rows_by_year(rows, name)
    return rows, values


def _record(
    table: Table,
    indices: Mapping[str, Index],
    every: Mapping[str, _Series],
    errors: Mapping[str, Errors],
) -> None:
    fates: dict[str, list[str]] = {}
    for name, index in indices.items():
        column = every[name].column
        words = table.meaning(column)
        unit = "on its own scale"
        unit = "in numbers, taken to follow biomass" if words.is_count else unit
        unit = f"in {unit_name(words.kilograms)}" if words.kilograms and not words.is_rate else unit
        fates.setdefault(column, [f"index {unit}"]).append(
            f"series {name!r}, {ends(index.years, index.values)}"
        )
        if column in errors:
            kind = "CVs" if errors[column].is_cv else "standard errors"
            fates.setdefault(errors[column].column, [kind]).append(
                f"series {name!r}, {cv_summary(index.years.tolist(), index.cv)}"
            )
    table.fates.update({column: "; ".join(parts) for column, parts in fates.items()})


def _left_out(table: Table, source: IndexSource, every: dict[str, _Series]) -> dict[str, set[int]]:
    observed = {name: _years_observed(series) for name, series in every.items()}
    if not isinstance(source.leave_out, dict):
        table.require_years(source.leave_out, set().union(*observed.values()), "any series")
        return {name: set(source.leave_out) for name in every}
    left_out: dict[str, set[int]] = {name: set() for name in every}
    for given, years in source.leave_out.items():
        name = match_name(given, every, f"{table.name}: leave_out names no series with")
        table.require_years(years, observed[name], f"series {name!r}")
        left_out[name].update(years)
    return left_out


def _years_observed(series: _Series) -> set[int]:
    return set(series.table.with_values([series.column]).years)


def _rows_by_year(table: Table, name: str) -> dict[tuple[int], int]:
    return table.rows_by(
        ((year,) for year in table.years), lambda key: f"the year {key[0]} of series {name!r}"
    )


def _with_cvs(
    indices: Mapping[str, Index], source: TableSource, folder: Path, *, is_lone: bool
) -> dict[str, Index]:
    """The indices with the CVs in a table of their own."""

    def read(errors: Table, source: TableSource) -> dict[str, Index]:
        label = _label_column(errors, source)
        errors = settle_labels(errors, source, used=[label], role=None if label else "series")
        by_series = _split(errors, source, label) if label else {}
        errors.fates.update({label: "names the series"} if label else {})
        columns = errors.data_columns(besides=[label])
        found = {}
        for name, index in indices.items():
            where = f"{errors.name}: there are no errors for series"
            rows = by_series[match_name(name, by_series, where)] if label else errors
            is_plain = is_lone and len(columns) == 1 and (name == "index" or is_spread(columns[0]))
            if is_plain or (label and len(columns) == 1):
                column = columns[0]
            else:
                column = match_name("cv" if label else name, errors.positions, where)
            cv = _cvs_in(rows, column, name, index.years.tolist())
            found[name] = Index(years=index.years, values=index.values, cv=cv)
            told = f"series {name!r}, {cv_summary(index.years.tolist(), cv)}"
            errors.fates[column] = f"{errors.fates.get(column, 'CVs')}; {told}"
        return found

    return read_table(source, folder, "data.index.cv", read, summary)


def _cvs_in(errors: Table, column: str, name: str, years: list[int]) -> Floats:
    errors = errors.where(year in years for year in errors.years)
    rows = _rows_by_year(errors, name)
    if gaps := [year for year in years if (year,) not in rows]:
        raise errors.error(f"series {name!r} has no row for {listed(sorted(gaps))}. Add them.")
    return read_cvs(errors, Errors(column, True))[[rows[year,] for year in years]]


def _in_order(years: Sequence[int], values: Floats, cv: Floats) -> Index:
    order = np.argsort(years)
    return Index(years=np.array(years, dtype=np.int64)[order], values=values[order], cv=cv[order])


def _combined(table: Table, indices: dict[str, Index]) -> Index:
    for first, second in combinations(indices, 2):
        if shared := np.intersect1d(indices[first].years, indices[second].years).tolist():
            raise table.error(
                f"series {first!r} and {second!r} cannot be combined, as both have "
                f"{listed(shared)}. Put those years in leave_out for one of them."
            )
    return _in_order(
        [int(year) for index in indices.values() for year in index.years],
        np.concatenate([index.values for index in indices.values()]),
        np.concatenate([index.cv for index in indices.values()]),
    )
