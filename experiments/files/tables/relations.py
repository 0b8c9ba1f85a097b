"""What the values of a table show: which columns add up to another, and which bracket another."""

from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats

# Among more columns than this, only neighbours are tried as the parts of a sum.
_MOST_COLUMNS_COMBINED = 12
_MOST_COLUMNS_COMPARED = 60
# In fewer years, one column may be the sum of others by chance.
_FEWEST_YEARS = 4
# How far a total that its heading declares may be from its parts, each rounded by itself.
_ROUNDING, _ROUNDING_OF_LARGEST = 0.005, 0.001


class Sum(NamedTuple):
    """The columns that come nearest to adding up to another."""

    parts: tuple[str, ...]
    is_sure: bool
    """Whether they do so in every year, and in too many for chance. If not, they do in most."""


def find_sums(columns: Mapping[str, Floats], declared: set[str]) -> dict[str, Sum]:
    """Each column that is the sum of others. Those `declared` are totals by their headings."""
    sums: dict[str, Sum] = {}
    is_wide = len(columns) > _MOST_COLUMNS_COMPARED
    for name in [each for each in columns if each in declared][:3] if is_wide else columns:
        stated = ~np.isnan(columns[name])
        total = columns[name][stated]
        if not total.any():
            continue
        # Of two equal columns, only one is the other's total.
        taken = {name} | {other for other, found in sums.items() if name in found.parts}
        others = {n: np.nan_to_num(columns[n][stated]) for n in columns if n not in taken}
        ceiling = 1.01 * total + _last_digit(total)
        others = {n: values for n, values in others.items() if np.mean(values > ceiling) < 0.4}
        if others and (found := _nearest_sum(total, others, is_declared=name in declared)):
            sums[name] = found
    return sums


def _nearest_sum(total: Floats, others: Mapping[str, Floats], *, is_declared: bool) -> Sum | None:
    parts = np.array(list(others.values()))
    choices = _choices(len(parts))
    choices = choices[choices @ parts.any(axis=1) >= (1 if is_declared else 2)]
    if not len(choices):
        return None
    rounding = (choices @ list(map(_last_digit, parts)) + _last_digit(total))[:, None] / 2
    slack = np.minimum(rounding, 0.02 * total.max()) + 1e-9 * total
    if is_declared:
        slack = np.maximum(slack, _ROUNDING * total + _ROUNDING_OF_LARGEST * total.max())
    error = np.abs(choices @ parts - total)
    fits = error <= slack
    # A year in which one part is the whole shows nothing of the others.
    agreeing, failing = (fits & (choices @ (parts > 0) > 1)).sum(axis=1), (~fits).sum(axis=1)
    is_likely = (agreeing >= _FEWEST_YEARS) & (agreeing >= 1.5 * failing)
    ranks = (
        -choices.sum(axis=1),
        error.sum(axis=1).round(9),
        failing,
        ~(is_likely | (failing == 0)),
    )
    best = np.lexsort(ranks)[0]
    if failing[best] and not is_likely[best]:
        return None
    chosen = tuple(name for name, used in zip(others, choices[best], strict=True) if used)
    is_beyond_chance = is_likely[best] and not _in_proportion(parts[choices[best] > 0], slack[best])
    return Sum(chosen, not failing[best] and bool(is_declared or is_beyond_chance))


def _in_proportion(parts: Floats, slack: Floats) -> bool:
    """Of fleets that take 50%, 30% and 20% of every catch, one is the sum of the others."""
    shares = parts.sum(axis=1, keepdims=True) / parts.sum()
    return bool((np.abs(parts - shares * parts.sum(axis=0)) <= slack).all())


def _choices(count: int) -> Floats:
    """Sets of columns, as rows of 0 and 1."""
    if count <= _MOST_COLUMNS_COMBINED:
        return (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(float)
    places = np.arange(count)
    if count > _MOST_COLUMNS_COMPARED:
        return np.vstack([np.ones(count), 1 - np.eye(count)])
    runs = [(first <= places) & (places <= last) for first in places for last in places[first:]]
    return np.vstack([runs, 1 - np.eye(count)])


def _last_digit(values: Floats) -> float:
    """The step to which a column was rounded."""
    if not values.any():
        return 0
    for step in (1, 0.1, 0.01, 0.001):
        if np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-6):
            return step
    return 0


def equal_halves(columns: Mapping[str, Floats]) -> tuple[list[str], list[str]] | None:
    """The first columns and the last, if they are two ways to break down one total."""
    names = list(columns)
    running = np.cumsum([np.nan_to_num(column) for column in columns.values()], axis=0)
    for cut in range(2, len(names) - 1):
        first, whole = running[cut - 1], running[-1]
        if np.count_nonzero(whole) >= _FEWEST_YEARS and np.allclose(
            2 * first, whole, rtol=_ROUNDING
        ):
            return names[:cut], names[cut:]
    return None


def find_brackets(columns: Mapping[str, Floats]) -> Iterator[tuple[str, str, str]]:
    """Each (lower, middle, upper) that have values in the same years, and lie as intervals do."""
    names = list(columns)
    for place, middle in enumerate(names):
        value = columns[middle]
        stated = ~np.isnan(value)
        near = [
            name
            for name in names[max(place - 4, 0) : place + 5]
            if name != middle and (np.isnan(columns[name]) != stated).all()
        ]
        for lower, upper in permutations(near if stated.any() else (), 2):
            below, above = (value - columns[lower])[stated], (columns[upper] - value)[stated]
            is_balanced = 0 < above.sum() / 10 <= below.sum() <= 2 * above.sum()
            is_between = (below >= 0).all() and (above >= 0).all() and is_balanced
            if is_between and all(
                _follow(columns[c][stated], value[stated]) for c in (lower, upper)
            ):
                yield lower, middle, upper


def _follow(bound: Floats, value: Floats) -> bool:
    """Whether two series rise and fall together, as far as can be told."""
    if len(value) < _FEWEST_YEARS or not (np.ptp(value) and np.ptp(bound)):
        return True
    return bool(np.corrcoef(bound / np.ptp(bound), value / np.ptp(value))[0, 1] > 0.5)
