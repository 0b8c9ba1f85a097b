"""CVs in a table of their own, laid out like that of the indices."""

from collections.abc import Mapping
from pathlib import Path

from experiments.files.tables.headings import match_name
from experiments.files.tables.index_errors import (
    Errors,
    cv_summary,
    is_spread,
    read_cvs,
)
from experiments.files.tables.index_series import (
    label_column,
    rows_by_year,
    split_by_name,
    summary,
)
from experiments.files.tables.labels import (
    settle_labels,
)
from experiments.files.tables.reading import read_table
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats
from mse.contracts.observations import Index


def with_cvs(
    indices: Mapping[str, Index], source: TableSource, folder: Path, *, is_lone: bool
) -> dict[str, Index]:
    """The indices with the CVs in a table of their own."""

    def read(errors: Table, source: TableSource) -> dict[str, Index]:
        label = label_column(errors, source)
        errors = settle_labels(errors, source, used=[label], role=None if label else "series")
        by_series = split_by_name(errors, source, label) if label else {}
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
    rows = rows_by_year(errors, name)
    if gaps := [year for year in years if (year,) not in rows]:
        raise errors.error(f"series {name!r} has no row for {listed(sorted(gaps))}. Add them.")
    return read_cvs(errors, Errors(column, True))[[rows[year,] for year in years]]
