"""Headings as names: of an age, of a fleet, or of what a user has asked for."""

import re
from collections.abc import Iterable
from functools import lru_cache

from experiments.files.tables import vocabulary
from experiments.files.tables.cells import readings
from experiments.files.tables.meaning import BRACKETS, meaning, plain
from mse.errors import InputError, choices

_AGE = re.compile(r"(?:age|a|x)? ?(\d{1,3})(?: ?(?:plus|p|gp|ans?|yrs?|years?))?")
_UNIT_WORDS = {*vocabulary.KILOGRAMS, *vocabulary.SCALES}


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """What a heading names, without its unit: `Catch (t)` and `catch_kg` give `catch`."""
    words = plain(BRACKETS.sub(" ", heading)).split()
    units = _UNIT_WORDS.intersection(meaning(heading).outside)
    end = next((n for n, word in enumerate(words) if n and word in units), len(words))
    return " ".join(words[:end]).removesuffix(" in").removesuffix(" en")


def as_age(text: str) -> int | None:
    """The age in a heading such as `1`, `a1`, `Age 1` or `15+`, if it names one."""
    if (number := readings(text).get(".")) is not None:
        return int(number) if number.is_integer() and 0 <= number < 1000 else None
    match = _AGE.fullmatch(key(text))
    return int(match[1]) if match and not text.startswith(("<", "≤", ">")) else None


def is_plus_group(text: str) -> bool:
    """Whether a heading such as `+gp` stands for the fish beyond the last age that is named."""
    return text == "+" or key(text) in vocabulary.PLUS_GROUP


def match_name(given: str, names: Iterable[str], where: str) -> str:
    """The one of `names` that a user means by `given`, whatever its case and its unit."""
    names = list(names)
    for form in (str, str.casefold, plain, plain_name):
        found = [name for name in names if form(name) == form(given)]
        if len(found) == 1:
            return found[0]
    raise InputError(f"{where} {given!r}. {choices(given, names)}")


def plain_name(name: str) -> str:
    """The same for every spelling that `match_name` accepts."""
    return plain(without_unit(name))


def without_unit(heading: str) -> str:
    """A heading as a name: `Trawl (t)` gives `Trawl`, but `Trawl (US)` stays as it is."""

    def kept(brackets: re.Match[str]) -> str:
        inside = meaning(brackets[0])
        return "" if inside.masses or inside.scale != 1 else brackets[0]

    return BRACKETS.sub(kept, heading).strip() or heading
