"""Finding the table among titles, notes, and empty rows and columns."""

import re
from dataclasses import replace
from typing import NamedTuple

from experiments.files.tables import vocabulary
from experiments.files.tables.across import turn
from experiments.files.tables.cells import Row, as_text, is_missing, readings
from experiments.files.tables.extent import check_size, dated_rows, is_comment, titles_and_notes
from experiments.files.tables.header import (
    Columns,
    is_subheading,
    name_columns,
    spans_over,
    with_subheadings,
)
from experiments.files.tables.headings import key, match_name
from experiments.files.tables.meaning import meaning
from experiments.files.tables.question import Question
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table, listed
from experiments.files.tables.year_line import headed_row, row_across, runs_down, year_headings
from experiments.files.tables.years import plausible_year, when
from mse.errors import InputError


class _Found(NamedTuple):
    columns: Columns
    year: int
    body: list[Row]
    titles: list[str]
    notes: list[str]


def find_table(rows: list[Row], name: str, source: TableSource, usual_mark: str | None) -> Table:
    """The table that starts at the headings and ends at the last year."""
    first, last = source.rows or (0, rows[-1].number if rows else 0)
    rows = [r for r in rows if first <= r.number <= last and not all(map(is_missing, r.cells))]
    if not rows:
        raise InputError(f"{name}: the table is empty.")
    width = max(len(row.cells) for row in rows)
    check_size(len(rows), width, name)
    rows = [Row(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    if (top := _years_row(rows, name, source)) is None:
        return _table(_down(rows, name, source), name, source, usual_mark)
    turned = turn(rows, top, name)
    columns = name_columns(turned.header, None, turned.body, 0, name, source.ignore)
    columns.dropped.update(turned.dropped)
    table = _table(
        _Found(columns, 0, turned.body, turned.titles, turned.notes), name, source, usual_mark
    )
    return replace(table, is_turned=True, rows_of=turned.rows_of)


def _years_row(rows: list[Row], name: str, source: TableSource) -> int | None:
    """The row that holds the years, unless they run down a column."""
    top = row_across(rows)
    if source.years_along == "row" and top is None:
        raise InputError(f'{name}: no row holds years alone. Remove years_along = "row".')
    if source.years_along or source.year_column or top is None:
        return top if source.years_along == "row" else None
    if (headed := headed_row(rows)) is not None:
        column = year_headings(rows[headed].cells)[0]
        if any(when(row.cells[column]) for row in rows[headed + 1 :]):
            return None
    along = sum(bool(when(cell)) for cell in rows[top].cells)
    runs = runs_down(rows)
    return top if not runs or (top <= runs[0].start and along > len(runs[0].years)) else None


def _down(rows: list[Row], name: str, source: TableSource) -> _Found:
    top, candidates = _header_and_years(rows, name)
    header = rows[top] if top >= 0 else Row(0, [""] * len(rows[0].cells))
    year = _chosen_year(header, candidates, rows[top + 1 :], name, source)
    below = [
        row
        for row in rows[top + 1 :]
        if row.cells != header.cells and (when(row.cells[year]) or not is_comment(row))
    ]
    used = {header.number}
    if spans := spans_over(rows[top - 1], header, year, candidates) if top > 0 else None:
        used.add(rows[top - 1].number)
    if below and not when(below[0].cells[year]) and is_subheading(below[0]):
        used.add(below[0].number)
        header = with_subheadings(header, below.pop(0), year)
    body = dated_rows(rows, below, header, year, name)
    used.update(row.number for row in body)
    columns = name_columns(header, spans, body, year, name, source.ignore)
    _drop_other_tables(columns, year, candidates, body)
    titles, notes = titles_and_notes(rows, used)
    return _Found(columns, year, body, titles, notes + columns.beside)


def _header_and_years(rows: list[Row], name: str) -> tuple[int, list[int]]:
    """The row of headings, or −1 if there is none; and the columns that may hold the years."""
    if (top := headed_row(rows)) is not None:
        return top, year_headings(rows[top].cells)
    if not (runs := runs_down(rows)):
        first = listed(as_text(cell) for cell in rows[0].cells if cell != "")
        raise InputError(
            f"{name}: no column or row holds years; row {rows[0].number} has {first}. Give years "
            "of four digits, and head them 'year'. Biology that does not vary is a list by age."
        )
    year, top = runs[0].column, runs[0].start - 1
    # A mistyped year, a comment or another table may have broken the run.
    for position in range(top, -1, -1):
        if _is_like_data(rows[position], year):
            top = position - 1
    if top > 0 and _holds_units(rows[top], year) and _filled(rows[top - 1]) > 1:
        top -= 1
    return top, [run.column for run in runs]


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _is_like_data(row: Row, year: int) -> bool:
    cell = row.cells[year]
    is_like_year = plausible_year(cell) or re.fullmatch(r"[12]\S{2,5}", as_text(cell))
    return bool(is_like_year) and sum(bool(readings(each)) for each in row.cells) > bool(
        readings(cell)
    )


def _holds_units(row: Row, year: int) -> bool:
    """Whether the row above the first year is not the headings, but lies under them."""
    texts = [as_text(cell) for n, cell in enumerate(row.cells) if n != year and cell != ""]
    is_bare = not as_text(row.cells[year]).strip("-:= ")
    return is_subheading(row) and (is_bare or all(meaning(text).is_unit for text in texts))


def _chosen_year(
    header: Row, candidates: list[int], below: list[Row], name: str, source: TableSource
) -> int:
    names: dict[str, int] = {}
    for position, text in enumerate(map(as_text, header.cells)):
        text = text or f"column {position + 1}"
        names[f"{text} #{position + 1}" if text in names else text] = position
    if source.year_column:
        return names[match_name(source.year_column, names, f"{name}: there is no column")]
    if len({tuple(_years_in(below, position)) for position in candidates}) == 1:
        # Of a date and its year, the year.
        return min(candidates, key=lambda n: not any(readings(r.cells[n]) for r in below))
    rivals = [text for text, position in names.items() if position in candidates]
    raise Question(
        f"{name}, row {header.number}: there are two year columns, {listed(rivals)}.",
        ({"year_column": each} for each in rivals),
    )


def _years_in(rows: list[Row], position: int) -> list[int | None]:
    return [found.year if (found := when(row.cells[position])) else None for row in rows]


def _drop_other_tables(columns: Columns, year: int, candidates: list[int], body: list[Row]) -> None:
    """Of tables that stand side by side, each runs from its years up to those of the next."""
    others = [n for n in candidates if _years_in(body, n) != _years_in(body, year)]
    start = year if any(other < year for other in others) else 0
    end = min((other for other in others if other > year + 1), default=len(body[0].cells))
    for column, position in list(columns.positions.items()):
        is_year = position in candidates and position != year
        if is_year or not start <= position < end:
            is_date = any(not readings(row.cells[position]) for row in body)
            if not (is_year and position not in others and is_date):
                del columns.positions[column]
                columns.dropped[column] = (
                    "passed over, as the years again"
                    if is_year and position not in others
                    else "passed over, as it goes with other years"
                )


def _table(found: _Found, name: str, source: TableSource, usual_mark: str | None) -> Table:
    positions, body = found.columns.positions, found.body
    year = next(column for column, position in positions.items() if position == found.year)
    dates = [date for row in body if (date := when(row.cells[found.year]))]
    forms = {date.form for date in dates}
    # Among months, 2005-06 is June.
    is_split = "split" in forms and "date" not in forms
    later = is_split and source.split_year == "second"
    columns = [column for column in positions if column != year]
    return Table(
        name=name,
        titles=found.titles,
        notes=[*found.notes, year],
        year=year,
        columns=columns,
        positions=positions,
        headings=found.columns.headings,
        rows=body,
        years=[date.year + (later and date.form == "split") for date in dates],
        marks=dict.fromkeys(positions, source.decimal)
        if source.decimal
        else _marks({c: positions[c] for c in columns}, body),
        usual_mark=usual_mark,
        fates=dict(found.columns.dropped),
    )


def _marks(columns: dict[str, int], body: list[Row]) -> dict[str, str | None]:
    """The decimal mark that most of a column shows, or else the one that the others agree on."""
    shown: dict[str, list[str]] = {column: [] for column in columns}
    for column, position in columns.items():
        if key(column) not in vocabulary.NOTES:
            cells = (readings(row.cells[position]) for row in body)
            shown[column] = [mark for found in cells if len(found) == 1 for mark in found]
    every = {mark for marks in shown.values() for mark in marks}
    agreed = every.pop() if len(every) == 1 else None
    return {column: max(".,", key=own.count) if own else agreed for column, own in shown.items()}
