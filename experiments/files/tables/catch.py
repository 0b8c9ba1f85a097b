"""Catch by year and fleet."""

import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from math import isclose
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field, StrictBool

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.catch_columns import choose_catch
from experiments.files.tables.catch_rows import without_totals
from experiments.files.tables.cells import Row, as_text
from experiments.files.tables.headings import key, match_name, without_unit
from experiments.files.tables.labels import refuse_dates_within_years, row_names, settle_labels
from experiments.files.tables.meaning import meaning
from experiments.files.tables.source import Names, TableSource
from experiments.files.tables.table import ScaleWarning, Table, listed
from experiments.files.tables.units import kilograms_in, unit_name
from experiments.files.tables.years import last_stretch, when
from mse.arrays import Floats, Ints
from mse.settings import Positive

_USUAL_UNITS = ("t", "kg", "kt", "lb")
_PLAUSIBLE_PEAK_TONNES = (1, 20_000_000)
_GAP_ADVICE = "Give the catch of every year, with 0 where there was none."


class CatchSource(TableSource):
    """Catch: one column, a column for each fleet, or a row for each year and fleet."""

    units: Literal["g", "kg", "t", "kt", "million t", "lb", "thousand lb", "million lb"] | None = (
        None
    )
    """By default the unit in the headings, or else tonnes."""
    columns: Names | None = None
    """The columns that hold catch, where the headings leave any doubt."""
    add_up: tuple[str, ...] = ()
    """Columns such as a month, over whose values the rows of a year are added up."""
    combine: StrictBool = False
    """Whether to add all the fleets into one, "fishery"."""
    blank_is_zero: StrictBool = False
    """Whether a fleet with no entry in a year, or in part of one, caught nothing."""
    multiplier: Annotated[Positive, Field(le=1000)] = 1.0
    """On every catch, for a sensitivity run."""


class Catch(NamedTuple):
    """The catch in tonnes, [year, fleet], and the columns and rows that it was read from."""

    years: Ints
    tonnes: Floats
    fleets: tuple[str, ...]
    columns: list[str]
    rows: list[Row]

    def summary(self) -> str:
        """Enough to tell one reading of a table from another."""
        fleets = f"{len(self.fleets)} fleets, " if len(self.fleets) > 1 else ""
        return fleets + ends(self.years, self.tonnes.sum(axis=1), "t")


def read_catch(table: Table, source: CatchSource, known: Collection[str] = ()) -> Catch:
    """The catch of each fleet in consecutive years. `known` are names that fleets may have."""
    label = _fleet_column(table, source)
    where = f"{table.name}: there is no column"
    parts = [match_name(each, [table.year, *table.columns], where) for each in source.add_up]
    given = table.named(source.columns) if source.columns else None
    # A fleet whose column is empty, or all text, is a gap and not a column to pass over.
    fleets = [c for c in table.columns if key(c) in vocabulary.CATCH | vocabulary.GEAR]
    used = [label, *parts, *(given or fleets)]
    table = settle_labels(table, source, used=used, role=None if label else "fleet")
    candidates = [column for column in table.columns if column not in (label, *parts)]
    choice = choose_catch(table, candidates, given, known)
    units = list(dict.fromkeys(choice.unit_from.values()))
    kilograms = kilograms_in(table, units, source.units, _USUAL_UNITS, choice.named)
    unit_of = {column: kilograms[unit] for column, unit in choice.unit_from.items()}
    for column in filter(None, [label, *parts]):
        table.fates.setdefault(column, "names the fleets" if column == label else "added up")
        if column != table.year and not all(map(when, table.cells(column))):
            table = without_totals(table, column, list(unit_of))
    years = table.consecutive_years(_GAP_ADVICE)
    names = row_names(table, source, label) if label else [""] * len(table.rows)
    _check_units_of_rows(table, names, unit_of)
    _check_rows(table, source, names, parts, years)
    catches = _by_fleet(table, source, names, unit_of, years)
    tonnes = np.column_stack(list(catches.values()))
    _check_scale(table, tonnes)
    is_one = source.combine or (len(catches) == 1 and not label)
    return Catch(
        years=np.array(years, dtype=np.int64),
        tonnes=(tonnes.sum(axis=1, keepdims=True) if is_one else tonnes) * source.multiplier,
        fleets=("fishery",) if is_one else tuple(catches),
        columns=[c for c in candidates if c in unit_of or c in choice.totals],
        rows=table.rows,
    )


def _fleet_column(table: Table, source: CatchSource) -> str | None:
    if source.by:
        return table.named([source.by])[0]
    added = {key(each) for each in source.add_up}
    found = [c for c in table.columns if key(c) in vocabulary.FLEET - added]
    if len(found) > 1:
        problem = f"it is not clear which of {listed(found)} names the fleets."
        raise table.error(problem, ({"by": column} for column in found))
    if found and table.has_numbers(found[0]) and len(set(table.years)) == len(table.years):
        # One row a year: this is the catch of a fleet called "fishery", not a fleet's number.
        is_number = len(table.distinct(found[0])) == 1 and table.data_columns(besides=found)
        return found[0] if is_number else None
    return found[0] if found else None


def _check_units_of_rows(table: Table, names: Sequence[str], unit_of: dict[str, float]) -> None:
    """A fleet that is named with its unit, as `Trawl (kg)`, must be read in that unit."""
    for name in dict.fromkeys(names):
        own = meaning(name[name.find("(") :]).kilograms if "(" in name else None
        if own and not all(isclose(own, each) for each in unit_of.values()):
            problem = f"the rows of {name!r} are in {unit_name(own)}. All must be in one unit."
            raise table.error(problem, [{"units": unit_name(own)}])


def _check_rows(
    table: Table, source: CatchSource, names: Sequence[str], parts: Sequence[str], years: list[int]
) -> None:
    """No row may stand twice, and no year may lack one that other years have."""
    if table.year not in parts:
        cells = [[as_text(cell).casefold() for cell in table.cells(part)] for part in parts]
        rest = list(zip(names, *cells, strict=True))
        refuse_dates_within_years(table, rest, "", [{"add_up": [table.year]}])
        table.rows_by(
            zip(table.years, names, *cells, strict=True),
            lambda row: f"the year {row[0]}" + "".join(f" of {each!r}" for each in row[1:] if each),
        )
    if source.blank_is_zero:
        return
    counts = Counter(zip(names, table.years, strict=True))
    for fleet in dict.fromkeys(names):
        most = max(counts[fleet, year] for year in years)
        if short := [year for year in years if counts[fleet, year] < most]:
            who = f"fleet {fleet!r}" if fleet else "the table"
            lack = f"fewer than {most} rows" if most > 1 else "no row"
            raise table.error(
                f"{who} has {lack} for {listed(short)}. {_GAP_ADVICE} "
                "If no row means 0, set blank_is_zero = true.",
                _gap_answers(years, short),
            )


def _gap_answers(years: Sequence[int], gaps: Collection[int]) -> list[dict[str, Any]]:
    """Gaps are cut off, with all that comes before them, or else are zeros."""
    whole = [year for year in years if year not in gaps]
    if not whole:
        return [{"blank_is_zero": True}]
    cut, zeros = {"years": last_stretch(whole)}, {"blank_is_zero": True}
    return [cut, zeros] if cut["years"][0] == whole[0] else [zeros, cut]


def _by_fleet(
    table: Table,
    source: CatchSource,
    names: Sequence[str],
    unit_of: dict[str, float],
    years: list[int],
) -> dict[str, Floats]:
    catches: dict[str, Floats] = {}
    rows, in_year = np.array(names), np.array(table.years) - years[0]
    for column, kilograms in unit_of.items():
        tonnes = _tonnes(table, source, column, kilograms, years)
        whole = _yearly(tonnes, in_year, years)
        times = "" if source.multiplier == 1 else f", times {source.multiplier:g}"
        told = ends(years, whole * source.multiplier, "t")
        table.fates[column] = f"catch in {unit_name(kilograms)}{times}; {told}"
        for name in sorted(set(names), key=str.casefold):
            words = [name, column] if len(unit_of) > 1 or not name else [name]
            fleet = " ".join(map(without_unit, filter(None, words)))
            if fleet in catches:
                answers = ({"columns": [each]} for each in unit_of)
                raise table.error(f"{listed(unit_of)} name the fleet {fleet!r} twice.", answers)
            catches[fleet] = _yearly(tonnes[rows == name], in_year[rows == name], years)
    return catches


def _yearly(tonnes: Floats, in_year: Ints, years: list[int]) -> Floats:
    return np.bincount(in_year, tonnes, len(years)).astype(float)


def _tonnes(
    table: Table, source: CatchSource, column: str, kilograms: float, years: list[int]
) -> Floats:
    values = table.numbers(column)
    if source.blank_is_zero:
        values = np.nan_to_num(values)
    advice = f"is a gap in the catch. {_GAP_ADVICE} If blanks mean 0, set blank_is_zero = true."
    gaps = set(np.array(table.years)[np.isnan(values)].tolist())
    table.require(~np.isnan(values), column, advice, _gap_answers(years, gaps))
    table.require(values >= 0, column, "is negative. A catch is zero or more.")
    return values / 1e3 if kilograms == 1 else values * (kilograms / 1e3)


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
