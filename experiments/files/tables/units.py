"""The unit of mass of each column, from its heading, the table's notes, and the user."""

from collections.abc import Collection, Mapping, Sequence
from math import isclose

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import quoted
from experiments.files.tables.meaning import Meaning, meaning
from experiments.files.tables.notes import doubts_of_unit
from experiments.files.tables.table import Table, listed
from mse.errors import InputError

_POUND = vocabulary.KILOGRAMS["lb"]
KILOGRAMS = {
    "t": 1e3,
    "kg": 1.0,
    "kt": 1e6,
    "lb": _POUND,
    "g": 1e-3,
    "thousand lb": 1e3 * _POUND,
    "million lb": 1e6 * _POUND,
    "million t": 1e9,
}


def unit_name(kilograms: float) -> str:
    """As a user would state it."""
    names = (name for name, each in KILOGRAMS.items() if isclose(each, kilograms))
    return next(names, f"{kilograms:g} kg")


def kilograms_in(
    table: Table,
    columns: Sequence[str],
    stated: str | None,
    offered: Sequence[str],
    named: Collection[str] = (),
) -> dict[str, float]:
    """The kilograms in the unit of each column. The first unit `offered` is the usual one.

    Any word that might be a unit or a multiple is asked about, unless the unit is `stated`. The
    columns in `named` are known to be what is wanted, so their own words are only names.
    """
    words = {column: table.meaning(column) for column in columns}
    shown = {column: _shown(table, column, words, stated, offered, named) for column in columns}
    if stated:
        for column, own in shown.items():
            # A note may have multiplied the heading's unit, as "in thousands" does.
            scales = [1, *(meaning(note).scale for note in table.around)]
            if own and not any(isclose(own * scale, KILOGRAMS[stated]) for scale in scales):
                text = table.headings[column] if words[column].masses else table.unit
                problem = f"says {unit_name(own)}, but the unit is given as {stated}."
                raise table.error(f"{quoted(text)} {problem}")
        return dict.fromkeys(columns, KILOGRAMS[stated])
    usual = KILOGRAMS[offered[0]]
    bare = [column for column in columns if shown[column] is None]
    if bare and (others := [column for column in columns if shown[column] not in (None, usual)]):
        problem = f"{listed(bare)} has no unit, and {listed(others)} is not in {offered[0]}."
        raise _asked(table, f"{problem} Give each heading its unit.", offered)
    kilograms = shown[columns[0]] or usual
    for note, why in doubts_of_unit(table, kilograms, is_shown=not bare):
        said = meaning(note)
        likely = [
            unit_name(said.kilograms or said.scale * kilograms),
            *(offered if bare else [unit_name(kilograms)]),
        ]
        answers = [each for each in dict.fromkeys(likely) if each in KILOGRAMS]
        raise _asked(table, f"the note {quoted(note)} {why}.", answers)
    return {column: shown[column] or usual for column in columns}


def _shown(
    table: Table,
    column: str,
    words: Mapping[str, Meaning],
    stated: str | None,
    offered: Sequence[str],
    named: Collection[str],
) -> float | None:
    """What the table says of a column's unit, where all of that is understood."""
    own, unit = words[column], meaning(table.unit)
    left_over = [*_left_over(column, words, named), *unit.unknown]
    whole = Meaning(own.words, () if own.kilograms == unit.kilograms and own.masses else unit.words)
    is_whole = whole.kilograms or (not whole.masses and whole.scale == 1)
    if is_whole and not left_over and not unit.is_count:
        return whole.kilograms
    if stated:
        return None
    text = quoted(table.unit if unit.unknown or unit.is_count else table.headings[column])
    why = (
        f", as it has words that are not known ({listed(dict.fromkeys(left_over))})"
        if left_over
        else ""
    )
    likely = [unit_name(mass * scale) for mass in whole.masses for scale in (1, 1e3, 1e6)]
    if whole.scale != 1:
        likely += [unit_name(KILOGRAMS[each] * whole.scale) for each in offered]
    answers = [each for each in dict.fromkeys(likely) if each in KILOGRAMS]
    raise _asked(table, f"the unit of {text} is not clear{why}.", answers or offered)


def _left_over(column: str, words: Mapping[str, Meaning], named: Collection[str]) -> list[str]:
    own = words[column]
    # A unit or a multiple would stand in every heading; a word that tells two apart is a name.
    shared = set.intersection(*(set(each.words) for each in words.values()))
    names = set(own.outside if column in named else own.codes) - shared
    has_own_unit = not vocabulary.KILOGRAMS.keys().isdisjoint(own.bracketed)
    if own.outside and (has_own_unit or (column in named and not own.masses)):
        names.add(own.outside[0])
    return [word for word in own.loose if word not in names or word in own.bracketed]


def _asked(table: Table, problem: str, units: Sequence[str]) -> InputError:
    advice = "State units, for all of the rows; convert any that is not among them."
    return table.error(f"{problem} {advice}", ({"units": unit} for unit in units))
