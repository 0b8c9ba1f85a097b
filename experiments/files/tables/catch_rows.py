"""Rows of a long catch table that are no catch, or that count others again."""

from collections.abc import Mapping, Sequence

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.catch_columns import is_doubtful, is_other, is_overall
from experiments.files.tables.meaning import kinds_of_fish, meaning
from experiments.files.tables.relations import find_sums
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats

_FEWEST_YEARS_OF_A_LIMIT = 5
_MONTHS = {str(month) for month in range(1, 13)}


def without_totals(table: Table, label: str, columns: Sequence[str]) -> Table:
    """The table without the rows whose name in `label` stands for the sum of other names."""
    names = table.labels(label)
    years, in_year = np.unique(table.years, return_inverse=True)
    catch, rows = np.nansum([table.glance(column) for column in columns], axis=0), np.array(names)
    series = {}
    for name in dict.fromkeys(names):
        own = np.bincount(in_year[rows == name], catch[rows == name], len(years))
        series[name] = np.where(np.isin(np.arange(len(years)), in_year[rows == name]), own, np.nan)
    declared = {
        name for name in series if meaning(name).has(vocabulary.TOTAL) or is_overall(meaning(name))
    }
    is_period = table.meaning(label).has(vocabulary.PERIOD)
    sums = find_sums(series, declared)
    sums = {name: each for name, each in sums.items() if not (is_period and name in _MONTHS)}
    totals = [name for name, each in sums.items() if each.is_sure]
    kept = {name: values for name, values in series.items() if name not in totals}
    if len(kept) > 1 and label not in table.chosen_by:
        if fish := kinds_of_fish(kept):
            problem = f"{listed(fish)} in column {label!r} are not one species."
            raise table.error(problem, ({"where": {label: each}} for each in [*fish, list(kept)]))
        doubts = {name: why for name in kept if (why := _doubt(name, kept, name in sums))}
        if doubts:
            name, why = next(iter(doubts.items()))
            is_total = name in declared or name in sums
            rest = [each for each in kept if each not in doubts]
            sets = [rest, [name] if is_total else [], [] if is_other(meaning(name)) else list(kept)]
            raise table.error(
                f"the rows with {name!r} in column {label!r} {why}.",
                ({"where": {label: each}} for each in sets if each),
            )
    if totals:
        table.fates[label] += f", and {listed(totals)} is a sum that is not counted again"
    return table.where(name in kept for name in names)


def _doubt(name: str, series: Mapping[str, Floats], is_nearly_a_sum: bool) -> str | None:
    words = meaning(name)
    others = [other for other in series if other != name]
    has_discards = any(meaning(other).has(vocabulary.DISCARDS) for other in others)
    if is_overall(words) and not (words.has(vocabulary.LANDINGS) and has_discards):
        is_named = words.unknown and not words.has(vocabulary.TOTAL)
        return None if is_named else f"are not the sum of {listed(others)}"
    if is_nearly_a_sum:
        return "may be the sum of others"
    # A survey that lands fish is a fleet like any other, and F or M may be a sex.
    is_fleet = words.has(vocabulary.SURVEY) or len(name) == 1
    if (is_doubtful(words) and not is_fleet) or (words.unknown and _is_like_a_limit(name, series)):
        return "may not be a catch in weight"
    return None


def _is_like_a_limit(name: str, series: Mapping[str, Floats]) -> bool:
    """A quota, or a total that is not exact, is about as large as all the catch, or larger. It
    stays the same for years, or else stands out among names that are known."""
    own = series[name]
    stated = own > 0
    others = {other: values for other, values in series.items() if other != name}
    rest = np.nansum(list(others.values()), axis=0)[stated]
    if not stated.any() or np.mean(own[stated] >= 0.8 * rest) < 0.8:
        return False
    is_steady = (
        stated.sum() >= _FEWEST_YEARS_OF_A_LIMIT and np.mean(np.diff(own[stated]) == 0) >= 0.3
    )
    are_gears = all(meaning(other).has(vocabulary.GEAR) for other in others)
    is_odd = are_gears and not meaning(name).has(vocabulary.GEAR) and not meaning(name).codes
    is_near = np.all((0.9 * rest <= own[stated]) & (own[stated] <= 1.3 * rest))
    return bool(is_steady or is_odd or (is_near and len(others) > 1 and len(rest) > 3))
