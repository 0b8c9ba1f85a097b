"""Columns that tell rows apart: choosing rows by them, and asking about the rest."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import as_text, readings
from experiments.files.tables.extent import MOST_NOTES
from experiments.files.tables.headings import key, match_name
from experiments.files.tables.meaning import meaning, plain
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table, listed
from experiments.files.tables.years import when

_LABELS = vocabulary.WHAT | vocabulary.WHERE | vocabulary.PERIOD | vocabulary.FLEET
_MOST_OFFERED = 8
_MOST_ROWS_OF_A_SLIP = 2


def chosen_rows(table: Table, source: TableSource) -> Table:
    """The table as `where`, `years` and `ignore` leave it."""
    for given, wanted in source.where.items():
        (column,) = table.named([given])
        where = f"{table.name}: no row of column {column!r} has"
        values = [match_name(each, table.distinct(column), where) for each in wanted]
        kept = {value.casefold() for value in values}
        table = table.where(as_text(cell).casefold() in kept for cell in table.cells(column))
        table = replace(table, chosen_by=(*table.chosen_by, column))
        table.fates[column] = f"chooses the rows with {listed(values)}"
    if source.years:
        (first, last), present = source.years, table.years
        table = table.where(first <= year <= last for year in table.years)
        if not table.rows:
            raise table.error(
                f"years is [{first}, {last}], but the table runs from {min(present)} to "
                f"{max(present)}."
            )
    return table.without(table.named(source.ignore), "passed over, as ignore asks")


def settle_labels(
    table: Table, source: TableSource, *, used: Collection[str | None], role: str | None = None
) -> Table:
    """The table without the columns, beyond those `used`, that say nothing new of its rows.

    One that does is asked about. If the rows have no names yet, it may name a `role`: a fleet.
    """
    for column in table.columns:
        if column not in used and is_label(table, column):
            table = _settled(table, source, column, role)
    return table


def _settled(table: Table, source: TableSource, column: str, role: str | None) -> Table:
    values, cells = table.distinct(column), table.cells(column)
    is_long = len(set(table.years)) < len(table.years)
    is_headed = table.meaning(column).has(_LABELS)
    if not values:
        return table.without([column], "empty")
    if _holds_dates(table, column) and not (is_long and hasattr(source, "add_up")):
        return table.without([column], "passed over, as dates")
    is_sparse = 2 * cells.count("") > len(cells) and not is_long and not is_headed
    if key(column) in vocabulary.NOTES or (is_sparse and key(column) not in vocabulary.UNITS):
        units = [value for value in values[:MOST_NOTES] if meaning(value).masses]
        return replace(table, notes=table.notes + units).without([column], "passed over, as notes")
    if _holds_units(table, column):
        if len(set(map(plain, values))) == 1 and "" not in cells[:1]:
            return replace(table, unit=values[0]).without([column], "the unit")
    elif len(values) == 1 and "" not in cells:
        if not is_headed:
            remark = values[0] if column in table.chosen_by else f"{column}: {values[0]}"
            table = replace(table, remarks=(*table.remarks, remark))
        return table.without([column], table.fates.get(column, "the same in every row"))
    problem = f"column {column!r} tells rows apart, by {listed(values)}."
    raise table.error(problem, _answers(table, source, column, role, is_long))


def _holds_dates(table: Table, column: str) -> bool:
    dates = [when(cell) for cell in table.cells(column) if cell != ""]
    return all(date and date.form != "year" for date in dates)


def _holds_units(table: Table, column: str) -> bool:
    is_unit = [meaning(value).is_unit for value in table.distinct(column)[:MOST_NOTES]]
    return key(column) in vocabulary.UNITS or 2 * sum(is_unit) >= len(is_unit)


def is_label(table: Table, column: str) -> bool:
    """Whether a column names things. Text does, and so do numbers that only number things."""
    name, words = key(column), table.meaning(column)
    if not table.has_numbers(column) or name in vocabulary.NOTES or column in table.chosen_by:
        return True
    values = [found.get(".") for found in map(readings, table.cells(column))]
    most_rows = max(Counter(table.years).values())
    if name in vocabulary.WHAT | vocabulary.UNITS or (name in _LABELS and None in values):
        return name not in vocabulary.FLEET or most_rows > 1
    if name in _LABELS - vocabulary.FLEET:
        return most_rows > 1 or len(set(values)) == 1
    # Codes are few and small, and come round again within each year.
    are_codes = all(each is not None and each.is_integer() and abs(each) < 100 for each in values)
    is_figure = words.masses or name in vocabulary.SAMPLE_SIZE
    may_be_code = words.unknown or words.has(vocabulary.FLEET, vocabulary.SURVEY)
    are_few = len(set(values)) <= min(most_rows, len(values) / 3)
    are_few = are_few and len(set(zip(table.years, values, strict=True))) > len(set(table.years))
    return (
        bool(may_be_code and are_codes and are_few and not is_figure)
        and len(table.data_columns()) > 1
    )


def _answers(
    table: Table, source: TableSource, column: str, role: str | None, is_long: bool
) -> Iterator[dict[str, Any]]:
    words = table.meaning(column)
    choices = [{"where": {column: each}} for each in table.distinct(column)[:_MOST_OFFERED]]
    if _holds_dates(table, column):
        yield from ({"ignore": [column]}, {"add_up": [column]})
        return
    if words.has(vocabulary.WHAT) or _holds_units(table, column):
        yield from choices
        return
    adding = [{"add_up": [column]}] if hasattr(source, "add_up") and is_long else []
    naming = [{"by": column}] if role and not words.has(vocabulary.PERIOD) else []
    ignoring = [] if adding else [{"ignore": [column]}]
    is_period = words.has(vocabulary.PERIOD) or table.has_numbers(column)
    if len(table.distinct(column)) > _MOST_OFFERED and not is_long:
        yield from ignoring  # So many values, each in one year, are no names of stocks.
        return
    yield from adding + naming + choices if is_period else naming + choices + adding
    yield from ignoring


def row_names(table: Table, source: TableSource, column: str) -> list[str]:
    """The fleet or the series of each row. A name that looks like a slip for another is asked."""
    written = table.labels(column)
    where = f"{table.name}: rename has a name that column {column!r} lacks,"
    renamed = {
        match_name(old, dict.fromkeys(written), where): new for old, new in source.rename.items()
    }
    names = [renamed.get(name, name) for name in written]
    years: dict[str, set[int]] = {}
    for name, year in zip(names, table.years, strict=True):
        years.setdefault(name, set()).add(year)
    bare = {name: plain(name).replace(" ", "") for name in years}
    for name in [name for name in years if name not in renamed.values()]:
        for other in years:
            is_commoner = (len(years[other]), name) > (len(years[name]), other)
            is_rare = len(years[name]) <= _MOST_ROWS_OF_A_SLIP < len(years[other])
            if not is_commoner or not years[name].isdisjoint(years[other]):
                continue
            if bare[name] == bare[other] or (is_rare and _is_near(bare[name], bare[other])):
                raise table.cell_error(
                    written.index(name),
                    column,
                    f"may be a slip for {other!r}, which lacks its years.",
                    [{"rename": {name: other}}, {"rename": {name: name}}],
                )
    return names


def _is_near(name: str, other: str) -> bool:
    if re.findall(r"\d+", name) != re.findall(r"\d+", other):
        return False
    return bool(get_close_matches(name[:40], [other[:40]], cutoff=0.75))


def refuse_dates_within_years(
    table: Table, names: Sequence[object], advice: str, answers: Sequence[dict[str, Any]] = ()
) -> None:
    """Ask about years that have several dates."""
    seen: dict[tuple[int, object], str] = {}
    for row, each in enumerate(zip(table.years, names, strict=True)):
        date = as_text(table.rows[row].cells[table.positions[table.year]])
        if seen.setdefault(each, date) != date:
            problem = f"is in the same year as {seen[each]!r}. {advice}".strip()
            raise table.cell_error(row, table.year, problem, answers)
