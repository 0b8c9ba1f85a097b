"""Series of relative abundance, and their errors."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter

from experiments.files.tables import headings
from experiments.files.tables.catch import is_catch
from experiments.files.tables.headings import match_name, mentions
from experiments.files.tables.source import TableSource, open_table
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats
from mse.contracts.observations import Index
from mse.settings import Whole

_MAX_CV = 5
_GENERIC = headings.INDEX | headings.VALUE

Years = tuple[Whole, ...]
Names = Annotated[tuple[str, ...], Field(min_length=1)]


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
    leave_out: Annotated[Years | dict[str, Years], BeforeValidator(_years_or_years_by_series)] = ()
    """Years to leave out of every series, or a table of such years by series."""
    combine: StrictBool = False
    """Whether to join series that do not overlap into one, "index", with one catchability."""


class _Series(NamedTuple):
    """The rows of one series, and the column of its values."""

    table: Table
    column: str


def read_indices(
    table: Table, source: IndexSource, folder: Path, *, catch_columns: Sequence[str] = ()
) -> dict[str, Index]:
    """Each series by name. `catch_columns` are known to be catches, in a table that has both."""
    every = _series(table, source, catch_columns)
    where = f"{table.name}: there is no series"
    names = [match_name(name, every, where) for name in source.series or every]
    left_out = _left_out(table, source, every)
    errors = open_table(source.cv, folder, "data.index.cv") if source.cv else None
    lone = len({each.column for each in every.values()}) == 1
    indices = {}
    for name in names:
        rows, column = every[name]
        rows = rows.where(year not in left_out[name] for year in rows.years)
        values = rows.numbers(column)
        advice = "is not above zero. Leave the cell empty, or put its year in leave_out."
        rows.require(~(values <= 0), column, advice)
        rows, values = rows.where(~np.isnan(values)), values[~np.isnan(values)]
        _rows_by_year(rows, name)
        if rows.years:
            cv = _cv_from(errors, name, rows.years, len(every) == 1) if errors else None
            indices[name] = _in_order(
                rows.years, values, _cv_beside(rows, column, lone) if cv is None else cv
            )
        elif source.series:
            raise table.error(f"series {name!r} has no values left. Take it out of series.")
    if not indices:
        raise table.error("no index value is left. Give some, or remove the index.")
    return {"index": _combined(table, indices)} if source.combine else indices


def _label_column(table: Table) -> str | None:
    """The column that names each row's series. `survey` or `index` may head names or values."""
    names = headings.FLEET | headings.INDEX
    return table.find(headings.SERIES) or next(
        (column for column in _text_columns(table) if headings.key(column) in names), None
    )


def _text_columns(table: Table) -> list[str]:
    return [
        column
        for column in table.columns
        if not table.has_numbers(column) and table.with_values([column]).years
    ]


def _refuse_unknown_labels(table: Table) -> None:
    """Series that follow one another would otherwise pass for one."""
    for column in _text_columns(table):
        names = {str(cell).casefold() for cell in table.cells(column)}
        if len(names) > 1 and "" not in names and headings.key(column) not in headings.NOTES:
            raise table.error(
                f"column {column!r} may name series ({listed(sorted(names))}). Head it 'series' "
                "if it does, and 'notes' if it does not."
            )


def _series(table: Table, source: IndexSource, taken: Sequence[str]) -> dict[str, _Series]:
    label = _label_column(table)
    if not label and not source.columns:
        _refuse_unknown_labels(table)
    if source.columns:
        columns = table.named(source.columns)
    else:
        columns = _value_columns(table, label, taken, chosen=bool(source.series and not label))
    if label:
        if len(columns) > 1:
            raise table.error(
                f"with the series named in column {label!r}, one column must hold the index, not "
                f"{listed(columns)}. Name it with columns = [...]."
            )
        return {name: _Series(rows, columns[0]) for name, rows in _split(table, label).items()}
    if len(columns) == 1 and headings.key(columns[0]) in _GENERIC:
        return {"index": _Series(table, columns[0])}
    names = [headings.without_unit(column) for column in columns]
    names = names if len(set(names)) == len(names) else columns
    return {name: _Series(table, column) for name, column in zip(names, columns, strict=True)}


def _split(table: Table, label: str) -> dict[str, Table]:
    names = table.labels(label)
    ordered = sorted(set(names), key=str.casefold)
    return {name: table.where(each == name for each in names) for name in ordered}


def _is_cv(column: str) -> bool:
    return headings.key(column) in headings.CV or mentions(column, frozenset({"cv"}))


def _is_spread(column: str) -> bool:
    """`se` and `cpue_se` are errors, but `SE Alaska` is a place."""
    return not headings.SPREAD.isdisjoint(headings.key(column).split()[-1:])


def _value_columns(
    table: Table, label: str | None, taken: Sequence[str], *, chosen: bool
) -> list[str]:
    numeric = table.data_columns(besides=[label])
    catches = [
        column
        for column in numeric
        if column in taken or (is_catch(column) and mentions(column, headings.CATCH))
    ]
    columns = [
        column
        for column in numeric
        if column not in catches
        and headings.key(column) not in headings.ASIDE | headings.SAMPLE_SIZE
        and not _is_cv(column)
    ]
    if chosen:
        return columns
    if spreads := [column for column in columns if _is_spread(column)]:
        if not any(map(_is_cv, numeric)):
            raise table.error(
                f"it is not clear what kind of error {listed(spreads)} holds. Head it 'cv' if it "
                "is a CV or a standard error of the log. To do without it, name the index with "
                "columns = [...]."
            )
        columns = [column for column in columns if column not in spreads]
    if not columns:
        raise table.error(
            f"no column holds an index; the headings are {listed(table.columns)}. "
            "Head the column 'index', or name it with columns = [...]."
        )
    doubtful = [column for column in columns if not mentions(column, headings.INDEX_WORDS)]
    has_plain_index = any(headings.key(column) in _GENERIC for column in columns)
    if doubtful and len(columns) > 1 and (catches or has_plain_index):
        raise table.error(
            f"it is not clear which of {listed(columns)} are indices. "
            "Name them with columns = [...]."
        )
    return columns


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


def _cvs(table: Table, column: str) -> Floats:
    cv = table.numbers(column, percent=True)
    if "%" in column:
        cv = cv / [1 if str(cell).endswith("%") else 100 for cell in table.cells(column)]
    advice = (
        f"is not a CV above 0 and up to {_MAX_CV}. Write 20% as 0.2; leave it empty if unknown."
    )
    table.require(~((cv <= 0) | (cv > _MAX_CV)), column, advice)
    return cv


def _cv_beside(table: Table, column: str, lone: bool) -> Floats:
    """The CVs in the index's own table: `cv` for a lone column, or else such as `trawl_cv`."""
    candidates = [each for each in table.columns if _is_cv(each) and each != column]
    words = sorted([*headings.key(column).split(), "cv"])
    own = [each for each in candidates if sorted(headings.plain(each).split()) == words]
    general = [each for each in candidates if headings.key(each) in headings.CV]
    found = own or general
    if len(found) > 1 or (general and not own and not lone):
        raise table.error(
            f"it is not clear whether {listed(found)} belongs to {column!r}. "
            f"Head each series' errors like '{column} cv'."
        )
    return _cvs(table, found[0]) if found else np.full(len(table.years), np.nan)


def _cv_from(errors: Table, name: str, years: list[int], lone: bool) -> Floats:
    """The CVs of one series in a table of their own."""
    where = f"{errors.name}: there are no errors for series"
    label = _label_column(errors)
    columns = errors.data_columns(besides=[label])
    if label:
        by_series = _split(errors, label)
        errors = by_series[match_name(name, by_series, where)]
    if len(columns) == 1 and (label or (lone and (name == "index" or _is_spread(columns[0])))):
        column = columns[0]
    else:
        column = match_name("cv" if label else name, errors.columns, where)
    errors = errors.where(year in years for year in errors.years)
    rows = _rows_by_year(errors, name)
    if gaps := [year for year in years if (year,) not in rows]:
        raise errors.error(f"series {name!r} has no row for {listed(sorted(gaps))}. Add them.")
    return _cvs(errors, column)[[rows[year,] for year in years]]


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
