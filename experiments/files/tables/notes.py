"""What the words around a table say of its numbers: titles, notes, and the name of its sheet."""

import re
from collections.abc import Iterator

from experiments.files.tables import vocabulary as v
from experiments.files.tables.meaning import PERCENT, meaning
from experiments.files.tables.table import Table

# Where a title would give a unit: last, after "in" or between brackets. A name has a capital.
_PLACE_OF_A_UNIT = re.compile(
    r"(?:\b(?:in|en|[Uu]nits?:?) (?P<after>[^\W\d]+)|[(\[](?P<within>[^\d()\[\]]{1,24})[)\]])\W*$"
)
_NO_WEIGHT = PERCENT | v.RUNNING | v.BODY | {"dollars", "usd", "euros", "value", "numbers"}
_FISH = v.CATCH | v.DISCARDS | {"weight", "weights"}


def doubts_of_unit(table: Table, kilograms: float, *, is_shown: bool) -> Iterator[tuple[str, str]]:
    """Each text that may deny that the numbers are weights in some unit, and how it does.

    A unit that the headings themselves show yields only to a multiple, or to another bare unit.
    """
    names = [each for each in table.names if meaning(each).masses - {v.KILOGRAMS["g"], 1e3}]
    for text in (*table.around, *names):
        words = meaning(text)
        differs = words.kilograms != kilograms if words.masses else words.scale != 1
        if words.scale != 1 and not words.masses:
            differs = differs and not any(table.meaning(c).scale != 1 for c in table.columns)
        is_bare = text not in names and (words.is_unit or not words.masses)
        if differs and (is_bare or not is_shown):
            yield text, "mentions a unit"
    says_so = any(table.meaning(column).has(_FISH) for column in table.columns)
    for text in (*table.titles, *table.remarks):
        words = meaning(text)
        is_other = words.has(v.ASIDE, v.ASSESSED) and not words.has(_FISH) and not says_so
        if is_other or (words.has(_NO_WEIGHT) and not is_shown and not words.masses):
            yield text, "says that the numbers may not be what is wanted"
    if is_shown or any(meaning(text).masses for text in table.around):
        return
    for text in (*table.titles, *table.notes):
        found = _PLACE_OF_A_UNIT.search(text[-80:])
        if "numbers" in meaning(text).words:
            yield text, "mentions a unit"
        elif found and (word := found["after"] or found["within"])[0].islower():
            yield from [(text, "may give a unit")] if meaning(word).unknown else ()
    yield from ((text, "may give a unit") for text in table.remarks if ": " in text)


def mention(table: Table, *kinds: frozenset[str]) -> str | None:
    """The first title or note that has a word of each of some kinds."""
    return next((t for t in table.around if all(meaning(t).has(kind) for kind in kinds)), None)
