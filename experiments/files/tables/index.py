"""Series of relative abundance, and their errors."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.headings import match_name, plain_name
from experiments.files.tables.index_columns import choose_indices
from experiments.files.tables.index_cv_table import with_cvs
from experiments.files.tables.index_errors import (
    Errors,
    cv_summary,
    is_cv,
    match_errors,
    read_cvs,
)
from experiments.files.tables.index_series import (
    Series,
    find_series,
    label_column,
    rows_by_year,
)
from experiments.files.tables.labels import (
    refuse_dates_within_years,
    settle_labels,
)
from experiments.files.tables.meaning import meaning
from experiments.files.tables.notes import mention
from experiments.files.tables.reading import read_table
from experiments.files.tables.source import Names, TableSource
from experiments.files.tables.table import Table, listed
from experiments.files.tables.units import unit_name
from mse.arrays import Floats
from mse.contracts.observations import Index
from mse.settings import Whole

_LARGEST_LOG = 100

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
    logs: StrictBool | None = None
    """Whether the values are the natural logs of an index, where the table suggests it."""
    leave_out: Annotated[Years | dict[str, Years], BeforeValidator(_years_or_years_by_series)] = ()
    """Years to leave out of every series, or a table of such years by series."""
    combine: StrictBool = False
    """Whether to join series that do not overlap into one, "index", with one catchability."""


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
    label = label_column(table, source)
    given = table.named(source.columns or ())
    used = [label, *given, *(each.column for each in stated.values())]
    table = settle_labels(table, source, used=used, role=None if label else "series")
    candidates = table.data_columns(besides=[label, *(each.column for each in stated.values())])
    if not given and source.series and not label:
        given = [column for column in candidates if not is_cv(column)]
    columns = given or choose_indices(
        table, candidates, catch_columns, _known_names(source, folder, known)
    )
    table.fates.update({c: "passed over, as it is not chosen" for c in candidates if given})
    every = find_series(table, source, label, columns, is_chosen=bool(source.series))
    where = f"{table.name}: there is no series"
    names = list(dict.fromkeys(match_name(name, every, where) for name in source.series or every))
    wanted = list(dict.fromkeys(every[name].column for name in names))
    errors = (
        {}
        if source.cv
        else match_errors(table, columns, stated, wanted=wanted, is_chosen=bool(given))
    )
    left_out = _left_out(table, source, every)
    _check_logs(table, source, wanted)
    if not source.logs:
        _refuse_zeros({name: every[name] for name in names}, left_out)
    indices = {}
    for name in names:
        rows, column = every[name]
        rows = rows.where(year not in left_out[name] for year in rows.years)
        rows, values = _values(rows, column, name, are_logs=bool(source.logs))
        if rows.years:
            cv = read_cvs(rows, errors[column], column) if column in errors else values * np.nan
            indices[name] = _in_order(rows.years, values, cv)
        elif source.series:
            raise table.error(f"series {name!r} has no values left. Take it out of series.")
    if not indices:
        raise table.error("no index value is left. Give some, or remove the index.")
    _record(table, indices, every, errors)
    if source.cv:
        indices = with_cvs(indices, source.cv, folder, is_lone=len(every) == 1)
    return {"index": _combined(table, indices)} if source.combine else indices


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


def _check_logs(table: Table, source: IndexSource, columns: Sequence[str]) -> None:
    if source.logs and source.se_columns:
        raise table.error("the standard error of a log is a CV. Name its column in cv_columns.")
    note = mention(table, vocabulary.LOG, vocabulary.INDEX | vocabulary.CATCH_RATE)
    note = None if note and meaning(note).has(vocabulary.SPREAD) else note
    texts = [column for column in columns if table.meaning(column).has(vocabulary.LOG)]
    if source.logs is None and (said := texts or ([note] if note else [])):
        raise table.error(f"{listed(said)} speaks of logs.", [{"logs": True}, {"logs": False}])


def _refuse_zeros(series: Mapping[str, Series], left_out: Mapping[str, set[int]]) -> None:
    """The answer leaves out every such year at once."""
    low = {
        name: set(rows.where(rows.glance(column) <= 0).years) - left_out[name]
        for name, (rows, column) in series.items()
    }
    years = {name: low[name] | (left_out[name] & _years_observed(series[name])) for name in series}
    answer = {"leave_out": {name: sorted(each) for name, each in years.items() if each}}
    advice = "is not above zero. Leave the cell empty, or put its year in leave_out."
    for name, (rows, column) in series.items():
        rows.require((year not in low[name] for year in rows.years), column, advice, [answer])


def _values(rows: Table, column: str, name: str, *, are_logs: bool) -> tuple[Table, Floats]:
    """The rows that have a value, one to a year, and those values."""
    values = rows.numbers(column)
    if are_logs:
        rows.require(~(abs(values) > _LARGEST_LOG), column, "is not the log of an index.")
        values = np.exp(values)
    rows, values = rows.where(~np.isnan(values)), values[~np.isnan(values)]
    advice = "An index has one value a year: make each time of year a series of its own."
    refuse_dates_within_years(rows, [name] * len(values), advice)
    rows_by_year(rows, name)
    return rows, values


def _record(
    table: Table,
    indices: Mapping[str, Index],
    every: Mapping[str, Series],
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


def _left_out(table: Table, source: IndexSource, every: dict[str, Series]) -> dict[str, set[int]]:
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


def _years_observed(series: Series) -> set[int]:
    return set(series.table.with_values([series.column]).years)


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
