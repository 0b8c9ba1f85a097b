"""Catch by year and fleet."""

import json
import warnings
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, StrictBool

from experiments.files.tables import headings
from experiments.files.tables.headings import mentions
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import ScaleWarning, Table, listed
from mse.arrays import Floats, Ints
from mse.settings import Positive

_KILOGRAMS = {"t": 1e3, "kg": 1.0, "kt": 1e6}
_PLAUSIBLE_PEAK_TONNES = (1, 20_000_000)
_GAP_ADVICE = "Give the catch of every year, with 0 where there was none."


class CatchSource(TableSource):
    """Catch: one column, a column for each fleet, or a row for each year and fleet."""

    units: Literal["kg", "t", "kt"] | None = None
    """By default the unit in the headings, or else tonnes."""
    columns: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The columns that hold catch, where the headings leave any doubt."""
    blank_is_zero: StrictBool = False
    """Whether a fleet with no entry in a year caught nothing."""
    multiplier: Annotated[Positive, Field(le=1000)] = 1.0
    """On every catch, for a sensitivity run."""


class Catch(NamedTuple):
    """The catch in tonnes, [year, fleet], and the columns that it accounts for."""

    years: Ints
    tonnes: Floats
    fleets: tuple[str, ...]
    columns: list[str]


def read_catch(table: Table, source: CatchSource) -> Catch:
    """The catch of each fleet in consecutive years."""
    label = table.find(headings.FLEET)
    if label and table.has_numbers(label) and len(set(table.years)) == len(table.years):
        # One row a year: this is the catch of a fleet called "fishery", not a fleet's number.
        beside = table.data_columns(besides=[label])
        label = label if len(set(table.cells(label))) == 1 and beside else None
    columns = table.named(source.columns) if source.columns else _catch_columns(table, label)
    years = table.consecutive_years(_GAP_ADVICE)
    if label:
        catches = _long(table, source, label, columns, years)
    else:
        rows = table.rows_by(((year,) for year in table.years), lambda key: f"the year {key[0]}")
        order = [rows[year,] for year in years]
        catches = {column: _tonnes(table, source, column)[order] for column in columns}
    catches = _without_total(table, catches, years, chosen=bool(label or source.columns))
    fleets = tuple(map(headings.without_unit, catches))
    if len(set(fleets)) < len(fleets):
        raise table.error(f"{listed(catches)} name one fleet twice. {_choose(columns)}")
    tonnes = np.column_stack(list(catches.values()))
    _check_scale(table, tonnes)
    return Catch(
        years=np.array(years, dtype=np.int64),
        tonnes=tonnes * source.multiplier,
        fleets=fleets if label or len(fleets) > 1 else ("fishery",),
        columns=columns,
    )


def is_catch(column: str) -> bool:
    """Whether a heading says that its column is a catch, and not a catch rate."""
    return mentions(column, headings.CATCH | headings.TOTAL) and not _is_other(column)


def _is_other(column: str) -> bool:
    return mentions(column, headings.INDEX_WORDS | headings.SPREAD | headings.ASIDE)


def _is_total(name: str) -> bool:
    return headings.key(name) in headings.CATCH or mentions(name, headings.TOTAL)


def _choose(columns: list[str]) -> str:
    names = json.dumps(columns[:30], ensure_ascii=False)
    return f"Name the columns to add up, one for each fleet, from columns = {names}."


def _catch_columns(table: Table, label: str | None) -> list[str]:
    """The columns that are surely catch, or that a total can vouch for."""
    # A fleet whose column is empty, or all text, is a gap and not a column to pass over.
    named = [c for c in table.columns if headings.key(c) in headings.CATCH | headings.GEAR]
    numeric = table.data_columns(besides=[label])
    columns = [column for column in table.columns if column in numeric or column in named]
    likely = [column for column in columns if not _is_other(column)]
    if not likely:
        raise table.error(
            f"no column holds catches; the headings are {listed(table.columns)}. "
            "Head the column 'catch', or name it with columns = [...]."
        )
    fleet_words = headings.CATCH | headings.FLEET | headings.GEAR
    known = len(likely) == 1 or all(mentions(column, fleet_words) for column in likely)
    if any(map(_is_total, likely)) or (known and likely == columns):
        return likely
    raise table.error(f"it is not clear which of {listed(columns)} are catches. {_choose(likely)}")


def _tonnes(table: Table, source: CatchSource, column: str) -> Floats:
    values = table.numbers(column)
    if source.blank_is_zero:
        values = np.nan_to_num(values)
    advice = f"is a gap in the catch. {_GAP_ADVICE} If blanks mean 0, set blank_is_zero = true."
    table.require(~np.isnan(values), column, advice)
    table.require(values >= 0, column, "is negative. A catch is zero or more.")
    kilograms = _KILOGRAMS[table.unit(column, source.units, list(_KILOGRAMS))]
    return values / 1e3 if kilograms == 1 else values * (kilograms / 1e3)


def _long(
    table: Table, source: CatchSource, label: str, columns: list[str], years: list[int]
) -> dict[str, Floats]:
    if len(columns) > 1:
        raise table.error(
            f"with the fleets named in column {label!r}, one column must hold the catch, not "
            f"{listed(columns)}. Name it with columns = [...]."
        )
    fleets = table.labels(label)
    rows = table.rows_by(
        zip(table.years, fleets, strict=True), lambda key: f"the year {key[0]} of {key[1]!r}"
    )
    values = _tonnes(table, source, columns[0])
    catches = {}
    for fleet in sorted(set(fleets), key=str.casefold):
        gaps = [year for year in years if (year, fleet) not in rows]
        if gaps and not source.blank_is_zero:
            raise table.error(
                f"fleet {fleet!r} has no row for {listed(gaps)}. {_GAP_ADVICE} "
                "If no row means 0, set blank_is_zero = true."
            )
        catches[fleet] = np.array(
            [values[rows[y, fleet]] if (y, fleet) in rows else 0.0 for y in years]
        )
    return catches


def _without_total(
    table: Table, catches: dict[str, Floats], years: list[int], *, chosen: bool
) -> dict[str, Floats]:
    """Drop a total that stands beside its parts, once it is seen to be their sum."""
    if len(catches) == 1:
        return catches
    totals = [name for name in catches if _is_total(name)]
    if not totals:
        for name in () if chosen or len(catches) < 3 else catches:
            if _is_sum(name, catches).all() and catches[name].any():
                raise table.error(f"{name!r} is the sum of the others. {_choose(list(catches))}")
        return catches
    total = next((name for name in totals if mentions(name, headings.TOTAL)), totals[0])
    parts = {name: values for name, values in catches.items() if name != total}
    agree = _is_sum(total, catches)
    if agree.all():
        return parts
    if chosen and not _is_grand_total(total):
        return catches
    row = int(agree.argmin())
    added = sum(part[row] for part in parts.values())
    advice = "Mend it or leave it out." if chosen else _choose(list(catches))
    raise table.error(
        f"{total!r} is not the sum of {listed(parts)}: in {years[row]} it is "
        f"{catches[total][row]:g} t, and they come to {added:g} t. {advice}"
    )


def _is_sum(name: str, catches: dict[str, Floats]) -> NDArray[np.bool_]:
    """Whether, in each year, one column is the sum of the rest, each rounded by itself."""
    rest = np.sum([values for other, values in catches.items() if other != name], axis=0)
    return np.isclose(rest, catches[name], rtol=0.005, atol=0.001 * catches[name].max())


def _is_grand_total(name: str) -> bool:
    words = set(headings.key(name).split()) - headings.CATCH - {"grand"}
    return bool(words) and words <= headings.TOTAL


def _check_scale(table: Table, tonnes: Floats) -> None:
    peak = tonnes.sum(axis=1).max()
    low, high = _PLAUSIBLE_PEAK_TONNES
    if not low <= peak <= high:
        warnings.warn(
            f"{table.name}: the largest catch is {peak:g} t, which is not likely. "
            'If the table is not in tonnes, state units = "kg" or "kt".',
            ScaleWarning,
            stacklevel=2,
        )
