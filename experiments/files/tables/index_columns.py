"""Which columns of a table are indices of abundance, with no survey counted twice."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.files.tables import vocabulary as v
from experiments.files.tables.guesses import alike, any_of
from experiments.files.tables.headings import key, plain_name
from experiments.files.tables.index_errors import is_cv, is_spread, owner_of
from experiments.files.tables.meaning import PERCENT, Meaning, kinds_of_fish
from experiments.files.tables.relations import find_brackets, find_sums
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats

_SOURCE = v.SURVEY | v.CATCH_RATE | v.GEAR | v.FLEET
_MEASURE = v.INDEX | frozenset({"ssb", "tsb"})
# Of the years that either of two columns has, the share that both have.
_ALIKE = 0.8


def is_other(words: Meaning) -> bool:
    """Whether a heading names what is surely no index, as `Survey depth` and `Catch` do."""
    if " ".join(words.outside) in v.SYMBOLS | v.SAMPLE_SIZE:
        return True
    if words.is_rate or words.has(v.RUNNING):
        return words.has(v.RUNNING)
    nouns = [w for w in words.outside if w in _SOURCE | _MEASURE | v.ASIDE | v.CATCH | v.DISCARDS]
    if nouns and nouns[-1] in v.CATCH | v.DISCARDS:
        return not words.has(v.SURVEY, _MEASURE)
    return bool(nouns) and nouns[-1] in v.ASIDE


def is_doubtful(words: Meaning) -> bool:
    """Whether a heading has a word that an index of biomass would not have."""
    recruits = v.ASSESSED - _MEASURE
    return (
        words.has(v.BOUND, v.LOG, PERCENT, recruits)
        or (words.has(v.ASIDE, v.CATCH) and not words.is_rate)
        or not v.SPREAD.isdisjoint(words.words[-1:])
    )


def choose_indices(
    table: Table, candidates: Sequence[str], taken: Collection[str], known: Collection[str]
) -> list[str]:
    """Among `candidates`, but for those `taken` as catches. `known` are names of series."""
    words = {column: table.meaning(column) for column in candidates}
    named = {column for column in candidates if plain_name(column) in known}
    errors = [c for c in candidates if c not in named and (is_cv(c) or is_spread(c))]
    others = [c for c in candidates if c not in named and (c in taken or is_other(words[c]))]
    likely = [column for column in candidates if column not in errors + others]
    table.fates.update(dict.fromkeys(others, "passed over, as not an index"))
    values = {column: table.glance(column) for column in likely}
    brackets = list(find_brackets(values))
    for lower, middle, upper in brackets:
        is_bound = [words[c].has(v.BOUND) and c not in named for c in (lower, middle, upper)]
        if is_bound == [True, False, True]:
            bounds = dict.fromkeys((lower, upper), f"passed over, as a bound of {middle!r}")
            table.fates.update(bounds)
            likely = [column for column in likely if column not in bounds]
    if not likely:
        raise table.error(
            f"no column holds an index; the headings are {listed(table.positions)}. "
            "Head the column 'index', or name it with columns = [...]."
        )
    named |= {c for error in errors if is_cv(error) and (c := owner_of(error, likely))}
    # Three surveys on three scales may also lie so, but each names its own gear.
    inner = [
        column
        for lower, middle, upper in brackets
        for column in (lower, upper)
        if column in likely
        and not _SOURCE.intersection(words[column].words) - {*words[middle].words}
    ]
    problem = _doubt(table, likely, bool(others), values, named)
    if unnamed := [column for column in dict.fromkeys(inner) if column not in named]:
        problem = problem or f"{listed(unnamed)} may be the bounds of another column."
    if problem:
        raise table.error(problem, _answers(table, likely, inner, named))
    return likely


def _doubt(
    table: Table, likely: list[str], has_others: bool, values: Mapping[str, Floats], named: set[str]
) -> str | None:
    words = {column: table.meaning(column) for column in likely}
    if len(likely) == 1:
        (column,) = likely
        is_clear = _is_clear(words[column]) or words[column].has(_MEASURE, _SOURCE, v.VALUE)
        is_clear = (is_clear or not has_others) and not is_doubtful(words[column])
        return None if is_clear or named else f"it is not clear that {column!r} is an index."
    stated = np.array([~np.isnan(values[column]) for column in likely])
    is_staggered = _is_staggered(stated) and not has_others
    if fish := kinds_of_fish(table.headings[column] for column in likely if column not in named):
        return f"{listed(fish)} are not one species."
    is_family = _is_numbered(list(words.values()))
    if any(
        is_doubtful(words[column]) or not (is_staggered or is_family or _is_clear(words[column]))
        for column in likely
        if column not in named
    ):
        return f"it is not clear which of {listed(likely)} are indices."
    for first, second in () if is_staggered else combinations(likely, 2):
        if not ({first, second} <= named or _are_apart(words[first], words[second])):
            return f"{first!r} and {second!r} may be two measures of one survey."
    declared = {column for column in likely if words[column].has(v.TOTAL)}
    for column, found in find_sums({c: values[c] for c in likely}, declared).items():
        # Series in proportion to one another may add up by their scales alone.
        if found.is_sure and not words[column].has(v.GEAR, v.CATCH_RATE):
            return f"{column!r} is the sum of {listed(found.parts)}."
    return None


def _is_staggered(stated: NDArray[np.bool_]) -> bool:
    """Whether each column has years of its own, [column, year]. Whatever is measured on a survey,
    or measures it again, has that survey's years or most of them."""
    counts = stated.sum(axis=1)
    shared = stated.astype(float) @ stated.T
    likeness = shared / np.maximum(counts[:, None] + counts - shared, 1) - np.eye(len(stated))
    return bool(likeness.max() < _ALIKE and counts.max() < _ALIKE * stated.any(axis=0).sum())


def _is_numbered(headings: Sequence[Meaning]) -> bool:
    """Whether headings only count their columns, as `A, B, C` and `S1, S2` do."""
    names = [" ".join(each.outside) for each in headings]
    stem = names[0].rstrip("0123456789")
    # A longer word might be "age" or "length", in some language.
    is_stem = 0 < len(stem.strip()) < 3 or stem.strip() in v.SERIES
    by_letter = [chr(ord("a") + place) for place in range(len(names))]
    by_number = [f"{stem}{place + 1}" for place in range(len(names))]
    return sorted(names) == by_letter or (is_stem and set(names) == set(by_number))


def _is_clear(words: Meaning) -> bool:
    """Whether a heading names a survey, a fishery or a place, and nothing unknown after it."""
    if not words.is_understood:
        return False
    is_place = words.has(v.PLACE) and set(words.words) <= v.PLACE | words.codes
    return is_place or words.has(_SOURCE, _MEASURE) or words.is_rate


def _are_apart(first: Meaning, second: Meaning) -> bool:
    return bool(_marks(first) - _marks(second) and _marks(second) - _marks(first))


def _marks(words: Meaning) -> set[str]:
    """What tells one survey from another, and not one of its measures from another."""
    outside = {word for word in words.outside if word in _SOURCE | v.PLACE or word in words.unknown}
    return outside | v.PLACE.intersection(words.bracketed)


def _answers(
    table: Table, likely: list[str], bounds: Collection[str], named: Collection[str]
) -> Iterator[dict[str, Any]]:
    """The likeliest sets of columns first."""
    words = {column: table.meaning(column) for column in likely}
    sound = [column for column in likely if not is_doubtful(words[column])]
    weights = [c for c in sound if not words[c].is_count and c not in bounds]
    clear = [c for c in weights if c in named or words[c].has(_SOURCE, _MEASURE) or words[c].masses]
    # Of two measures of one survey, the one with the shorter heading.
    apart: list[str] = []
    for column in sorted(clear, key=lambda each: len(words[each].words)):
        if all(_are_apart(words[column], words[other]) for other in apart):
            apart.append(column)
    sets = [[column for column in likely if column in apart], weights]
    sets += alike({column: words[column] for column in weights})
    sets += [*any_of(weights), sound, *any_of(likely)]
    for chosen in dict.fromkeys(tuple(each) for each in sets if each):
        yield {"columns": list(chosen)}


def is_generic(column: str) -> bool:
    """Whether a heading says that its column is an index, and does not name it."""
    return key(column) in v.UNNAMED_INDEX | v.VALUE
