"""The usual names of columns and of units, in English and French."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from experiments.files.tables.cells import readings
from mse.errors import InputError, choices


def _any_of(names: str) -> frozenset[str]:
    return frozenset(name.strip() for name in names.split(","))


YEAR = _any_of("year, years, yr, yrs, yy, yyyy, annee, annees, an, fishing year, calendar year")
CATCH = _any_of(
    "catch, catches, landings, landing, removals, harvest, yield, capture, captures, prise, "
    "prises, debarquement, debarquements"
)
TOTAL = _any_of("total, totals, totale, totales, totaux, tot, sum, somme, all, combined")
FLEET = _any_of("fleet, fleets, fishery, gear, sector, flotte, flottille, pecherie, engin")
GEAR = _any_of(
    "commercial, commerciale, recreational, recreative, sport, sportive, artisanal, artisanale, "
    "industrial, subsistence, foreign, domestic, discards, rejets, bycatch, trawl, chalut, "
    "longline, palangre, line, handline, hook, troll, gillnet, filet, seine, senne, trap, pot, "
    "casier, dredge, drague"
)
INDEX = _any_of(
    "index, indices, indice, cpue, lpue, pue, survey, releve, abundance, abondance, biomass, "
    "biomasse, abundance index, indice d abondance, catch rate"
)
# Words that mark a heading as an index's, whether or not they also name the series.
INDEX_WORDS = INDEX | _any_of("rate, taux, per, acoustic, acoustique")
SERIES = _any_of("series, serie, series name, index name, survey name, name, nom")
VALUE = _any_of("value, values, valeur, obs, observed, estimate, data")
CV = _any_of("cv, c v, coefficient of variation, coefficient de variation, log se, se log, log sd")
SPREAD = _any_of(
    "cv, se, sd, stderr, std, error, erreur, ecart, sigma, var, variance, ci, lower, upper, lo, "
    "hi, lwr, upr, lcl, ucl"
)
# Numbers that often stand beside catches and indices, and are neither.
ASIDE = _any_of("effort, tac, quota, month, mois, id, sets, tows, hauls, hooks, trips, stations")
NOTES = _any_of("note, notes, comment, comments, remarks, source, commentaire, remarques")
UNITS = _any_of("unit, units, unite, unites")
AGE = _any_of("age, ages")
SEX = _any_of("sex, sexe, gender")
SAMPLE_SIZE = _any_of(
    "n, sample size, samplesize, samples, nsamp, nsamples, n samples, n fish, ess, neff, n eff, "
    "effective sample size, taille d echantillon, taille de l echantillon, taille echantillon"
)

_TONNES = r"(?:metric )?(?:t|mt|tonnes?|tons?)"
# In this order, because "thousand tonnes" ends in a unit of its own.
_UNITS = {
    "other": rf"lbs?|pounds?|livres?|(?:millions?|short|long) (?:of |de )?{_TONNES}"
    r"|(?:1? ?000s?|thousands?|millions?) (?:of )?(?:kg|fish)",
    "kt": r"kt|kiloton(?:ne)?s?"
    rf"|(?:x? ?1? ?000s?|10 ?3|thousands?|milliers) ?(?:of |de )?{_TONNES}",
    "kg": r"kgs?|kilos?|kilogram(?:me)?s?",
    "g": r"g|gram(?:me)?s?",
    "t": _TONNES,
}
_UNIT = re.compile(
    r"\b(?:(?:in|en) )?(?:" + "|".join(f"(?P<{u}>{p})" for u, p in _UNITS.items()) + r")\b"
)
_MULTIPLIER = re.compile(
    r"(?<![\d,.])(?:x ?)?(?:1?[ ,']?000s?\b|100s? ?(?:kg|t)\b|10 ?\^ ?\d|10[²³⁶]|1e\d)"
    r"|\b(?:hundreds?|thousands?|milliers|millions?|numbers|(?-i:Mt))\b",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")
_AGE = re.compile(r"(?:age|a|x)? ?(\d{1,3})(?: ?(?:plus|p|ans?|yrs?|years?))?")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The words of a text, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def key(heading: str) -> str:
    """What a heading names, without its unit: `Catch (t)` and `catch_kg` give `catch`."""
    words = plain(_BRACKETS.sub(" ", heading))
    unit = _UNIT.search(words)
    return words[: unit.start()].strip() if unit and unit.start() else words


def mentions(heading: str, names: frozenset[str]) -> bool:
    """Whether any word of a heading, such as `Fleet2` or `TotalCatch`, is one of `names`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\d", " ", heading)
    return not names.isdisjoint([*plain(spaced).split(), plain(heading)])


def unit_in(text: str) -> str | None:
    """The unit of mass that a text states: kt, t, kg or g; `other` for one that is not converted;
    `unclear` for such as `'000`, or `Mt`, which is a tonne to some and a million to others."""
    # A capital G is the name of an area.
    match = _UNIT.search(plain(re.sub(r"(?<![(\[])\bG\b", "", text)))
    unit = match.lastgroup if match else None
    if unit not in ("kt", "other") and _MULTIPLIER.search(text.replace("_", " ")):
        return "unclear"
    return unit


def as_age(text: str) -> int | None:
    """The age in a heading such as `1`, `a1`, `Age 1` or `15+`, if it names one."""
    if (number := readings(text).get(".")) is not None:
        return int(number) if number.is_integer() and 0 <= number < 1000 else None
    match = _AGE.fullmatch(key(text))
    return int(match[1]) if match and not text.startswith(("<", "≤", ">")) else None


def match_name(given: str, names: Iterable[str], where: str) -> str:
    """The one of `names` that a user means by `given`, whatever its case and its unit."""
    names = list(names)
    for form in (str, str.casefold, plain, _plain_name):
        found = [name for name in names if form(name) == form(given)]
        if len(found) == 1:
            return found[0]
    raise InputError(f"{where} {given!r}. {choices(given, names)}")


def _plain_name(name: str) -> str:
    return plain(without_unit(name))


def without_unit(heading: str) -> str:
    """A heading as a name: `Trawl (t)` gives `Trawl`, but `Trawl (US)` stays as it is."""
    name = _BRACKETS.sub(lambda match: "" if unit_in(match[0]) else match[0], heading)
    return name.strip() or heading
