"""Which columns of a table are the catches of fleets, with none counted twice."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from experiments.files.tables import vocabulary as v
from experiments.files.tables.guesses import alike, any_of
from experiments.files.tables.headings import key, plain_name
from experiments.files.tables.meaning import PERCENT, Meaning, kinds_of_fish
from experiments.files.tables.relations import Sum, equal_halves, find_sums
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats

_TAKEN = v.CATCH | v.DISCARDS | v.GEAR | v.FLEET
_OTHER = v.ASIDE | v.ASSESSED | v.INDEX | v.SURVEY | v.SPREAD | v.BOUND | v.LOG


class Choice(NamedTuple):
    """The columns to add up."""

    unit_from: dict[str, str]
    """For each, the column whose heading gives its unit: itself, or a total that it is part of."""
    named: set[str]
    """Those for which the user or a total vouches."""
    totals: set[str]
    """The columns that are sums of others, and so are not among them."""


def is_other(words: Meaning) -> bool:
    """Whether a heading names what is surely no catch, as `Trawl effort` does."""
    if words.is_rate or words.has(PERCENT, v.RUNNING, frozenset({"dollars"})):
        return True
    if " ".join(words.outside) in v.SYMBOLS | v.SAMPLE_SIZE:
        return True
    # The last noun is the thing itself: a survey catch is a catch, and a catch limit is not.
    nouns = [word for word in words.outside if word in _TAKEN | _OTHER]
    return nouns[-1] in _OTHER if nouns else words.has(_OTHER)


def is_overall(words: Meaning) -> bool:
    """Whether a heading claims the whole catch, as `Total`, `Catch` and `Landings` do."""
    return words.has(v.TOTAL, v.CATCH) and not words.has(v.DISCARDS) and not any(_marks(words))


def is_doubtful(words: Meaning) -> bool:
    """Whether a heading has a word that a weight of fish would not have."""
    return is_other(words) or words.is_count or words.has(_OTHER, v.VALUE)


def _marks(words: Meaning) -> tuple[frozenset[str], frozenset[str]]:
    """Who took a catch, and where or when."""
    return v.GEAR.intersection(words.words), v.PLACE.intersection(words.words) | words.codes


def _are_apart(first: Meaning, second: Meaning) -> bool:
    """Whether two headings surely name different fish."""
    if first.has(v.DISCARDS) != second.has(v.DISCARDS):
        kept = second if first.has(v.DISCARDS) else first
        return kept.has(v.LANDINGS) or not is_overall(kept)
    return any(a - b and b - a for a, b in zip(_marks(first), _marks(second), strict=True))


def choose_catch(
    table: Table, candidates: Sequence[str], given: Sequence[str] | None, known: Collection[str]
) -> Choice:
    """Among `candidates`, unless columns are `given`. `known` are names of fleets."""
    words = {column: table.meaning(column) for column in given or candidates}
    named = {c for c in words if given or plain_name(c) in known}
    likely = [c for c in words if c in named or not is_other(words[c])]
    if not likely:
        raise table.error(
            f"no column holds catches; the headings are {listed(table.positions)}. "
            "Head the column 'catch', or name it with columns = [...]."
        )
    values = _comparable(table, likely)
    declared = {c for c in likely if words[c].has(v.TOTAL) or is_overall(words[c])}
    found = find_sums({c: values[c] for c in likely if not words[c].is_count}, declared)
    for column, (parts, _) in list(found.items()):
        # One column that is merely near the total may be a model's catch, or a quota.
        is_equal = np.array_equal(values[column], values[parts[0]], equal_nan=True)
        if len(parts) == 1 and not (is_equal or given):
            del found[column]
    sums = {column: each.parts for column, each in found.items() if each.is_sure}
    roots = [c for c in likely if not any(c in parts for parts in sums.values())]
    leaves = {leaf: root for root in roots for leaf in _leaves(root, sums)}
    if given:
        problem = _unequal_total(table, roots, values, only_grand=True)
    else:
        others = [column for column in words if column not in likely]
        problem = _doubt(table, roots, others, found, values, named)
        problem = problem or _shared_part(roots, sums)
        if fish := kinds_of_fish(table.headings[leaf] for leaf in leaves):
            raise table.error(f"{listed(fish)} are not one species.", _one_species(words, likely))
    if problem:
        # A cell that is no number may be the cause.
        for column in [each for each in roots if _is_clear(words[each], False, ())]:
            table.numbers(column)
        raise table.error(problem, _answers(table, roots, likely, found))
    why = "columns does not name it" if given else "not a catch"
    for column in candidates:
        total = f"the sum of {listed(sums.get(column, ()))}, so not counted again"
        table.fates[column] = total if column in sums else f"passed over, as {why}"
    return Choice(
        {c: c if words[c].masses else leaves[c] for c in likely if c in leaves},
        named | {leaf for leaf, root in leaves.items() if leaf != root},
        set(sums),
    )


def _comparable(table: Table, columns: Sequence[str]) -> dict[str, Floats]:
    """The values as they stand, or in tonnes if the headings have several units."""
    units = {column: table.meaning(column).kilograms for column in columns}
    is_mixed = len(set(units.values()) - {None}) > 1
    return {c: table.glance(c) * ((units[c] or 1e3) / 1e3 if is_mixed else 1) for c in columns}


def _leaves(
    column: str, sums: Mapping[str, Sequence[str]], within: tuple[str, ...] = ()
) -> list[str]:
    parts = [part for part in sums.get(column, ()) if part not in within]
    return [leaf for part in parts for leaf in _leaves(part, sums, (*within, column))] or [column]


def _shared_part(roots: Sequence[str], sums: Mapping[str, Sequence[str]]) -> str | None:
    leaves = [leaf for root in roots for leaf in _leaves(root, sums)]
    twice = [leaf for leaf in leaves if leaves.count(leaf) > 1]
    return f"{twice[0]!r} is part of two totals." if twice else None


def _doubt(
    table: Table,
    roots: list[str],
    others: list[str],
    sums: Mapping[str, Sum],
    values: Mapping[str, Floats],
    named: set[str],
) -> str | None:
    """Why the `roots`, which are part of no other column, cannot simply be added up."""
    words = {column: table.meaning(column) for column in roots + others}
    if counted := [c for c in roots if words[c].is_count and words[c].has(_TAKEN, v.TOTAL)]:
        return f"{listed(counted)} is in numbers of fish, and a catch must be a weight."
    if unsure := [c for c in roots if c in sums and not sums[c].is_sure]:
        parts = listed(sums[unsure[0]].parts)
        return _unequal_total(table, roots, values) or f"{unsure[0]!r} may be the sum of {parts}."
    is_alone = len(roots) == 1
    unclear = [c for c in roots if c not in named and not _is_clear(words[c], is_alone, others)]
    if not (is_alone and is_overall(words[roots[0]])):
        # With no total to check by, a fleet might be lost among what is passed over.
        unclear += [column for column in others if _may_be_a_fleet(words[column])]
    if unclear:
        return f"it is not clear whether to count {listed(unclear)} as catch."
    if problem := _unequal_total(table, roots, values):
        return problem
    for first, second in combinations(roots, 2):
        if not ({first, second} <= named or _are_apart(words[first], words[second])):
            return f"{first!r} and {second!r} may hold the same fish."
    if halves := equal_halves({column: values[column] for column in roots}):
        return f"{listed(halves[0])} come to the same as {listed(halves[1])}."
    return _sector_over_gears(words, roots, values)


def _may_be_a_fleet(words: Meaning) -> bool:
    """As `Quota holders`, `Survey` and `US/Canada` may, though each has a word of another kind."""
    is_pair = "slash" in words.words and not words.masses and not words.has(_OTHER)
    return bool(words.unknown) or words.has(v.SURVEY) or is_pair


def _is_clear(words: Meaning, is_alone: bool, others: Sequence[str]) -> bool:
    if is_alone:
        # What unknown words leave open is then the unit, which is asked for by itself.
        is_generic = set(words.outside) <= v.VALUE | v.FILLER | v.KILOGRAMS.keys()
        return not words.is_count and (
            is_generic or (not is_doubtful(words) and (words.has(_TAKEN, v.TOTAL) or not others))
        )
    return words.has(_TAKEN, v.TOTAL) and not is_doubtful(words) and words.is_understood


def _unequal_total(
    table: Table, roots: list[str], values: Mapping[str, Floats], *, only_grand: bool = False
) -> str | None:
    totals = [column for column in roots if is_overall(table.meaning(column))]
    grand = [column for column in totals if table.meaning(column).has(v.TOTAL)]
    if len(roots) == 1 or not (grand if only_grand else totals):
        return None
    total = (grand or totals)[0]
    parts = [column for column in roots if column != total]
    if all(_are_apart(table.meaning(total), table.meaning(part)) for part in parts):
        return None
    added = np.nansum([values[part] for part in parts], axis=0)
    row = int(np.nan_to_num(np.abs(added - values[total])).argmax())
    return (
        f"{total!r} is not the sum of {listed(parts)}: in {table.years[row]} it is "
        f"{values[total][row]:g}, and they come to {added[row]:g}."
    )


def _sector_over_gears(
    words: Mapping[str, Meaning], roots: list[str], values: Mapping[str, Floats]
) -> str | None:
    """A commercial catch that is never below that of the gears beside it may include them."""
    for column in roots:
        if _marks(words[column])[0] in ({"commercial"}, {"commerciale"}):
            gears = [c for c in roots if words[c].has(v.GEAR) and not words[c].has(v.SECTOR)]
            added = np.nansum([values[gear] for gear in gears], axis=0)
            if gears and not (values[column] < 0.99 * added).any():
                return f"{column!r} may include {listed(gears)}."
    return None


def _answers(
    table: Table, roots: list[str], likely: list[str], sums: Mapping[str, Sum]
) -> Iterator[dict[str, Any]]:
    """The likeliest sets of columns first."""
    words = {column: table.meaning(column) for column in table.data_columns() + likely}
    sure = {column: each.parts for column, each in sums.items() if each.is_sure}
    weights = [column for column in roots if not words[column].is_count]
    weights = _in_one_unit_each(table, weights)
    # Beside a weight, a value is money.
    weights = [column for column in weights if "value" not in words[column].words] or weights
    overall = [column for column in weights if is_overall(words[column])]
    parts = [column for column in weights if column not in overall and column not in sums]
    clear = [column for column in weights if _is_clear(words[column], False, ())]
    sets = [[c for c in clear if c not in overall and c not in sums]]
    sets = [[c] for c in overall] + sets + [clear if len(overall) < 2 else [], parts]
    if halves := equal_halves({column: table.glance(column) for column in weights}):
        sets = list(halves)
    sets += [[c for c in weights if words[c].has(_TAKEN)], *alike({c: words[c] for c in weights})]
    sets += [[c for c in weights if c not in sums or c in sure]]
    sets += [[c for c in words if c in parts or (words[c].has(v.SURVEY) and not words[c].is_rate)]]
    sets += any_of(weights)
    for chosen in dict.fromkeys(tuple(each) for each in sets if each):
        if len(chosen) > 1 and not all(_may_be_added(words[column]) for column in chosen):
            continue
        leaves = [leaf for column in chosen for leaf in _leaves(column, sure)]
        is_calendar = len(leaves) > 1 and all(_is_period(words[c], key(c)) for c in leaves)
        # Beside its parts a total still gives their unit, and is not counted again.
        columns = [c for c in words if c in leaves or (c in chosen and is_overall(words[c]))]
        yield {"columns": columns} | ({"combine": True} if is_calendar else {})


def _one_species(words: Mapping[str, Meaning], likely: list[str]) -> Iterator[dict[str, Any]]:
    kinds = {column: v.SPECIES.intersection(words[column].words) for column in likely}
    for kind in dict.fromkeys(kinds.values()):
        yield from [{"columns": [c for c in likely if kinds[c] == kind]}] if kind else ()
    yield {"columns": likely}


def _in_one_unit_each(table: Table, columns: list[str]) -> list[str]:
    """Without those that give an earlier column again in another unit."""
    kept: dict[str, tuple[float, Floats]] = {}
    for column in columns:
        unit = table.meaning(column).kilograms or np.nan
        weight = np.nan_to_num(table.glance(column)) * unit
        if not any(unit != u and np.allclose(weight, w, rtol=0.01) for u, w in kept.values()):
            kept[column] = unit, weight
    return list(kept)


def _may_be_added(words: Meaning) -> bool:
    """A total of everything is not, though `Total hake` or `US catch` may be."""
    return not (is_overall(words) and words.has(v.TOTAL) and not words.unknown)


def _is_period(words: Meaning, name: str) -> bool:
    return words.has(v.MONTHS, v.PERIOD) or name in ("q1", "q2", "q3", "q4")
