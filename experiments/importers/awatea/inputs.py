"""Awatea input files. The format is Coleraine's (Hilborn et al. 2003), with more at the end."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from experiments.files.tables.by_age import MAX_AGE
from experiments.files.text import read_text
from experiments.importers.admb.parameter_lines import FLAT_LIMB, ParameterLine
from experiments.importers.admb.values import Values
from experiments.importers.awatea.data import Dimensions, read_ages, read_indices
from mse.arrays import Floats
from mse.contracts.observations import Observations
from mse.population.life_history import Biology, von_bertalanffy

# The first value of a TOML file is never a number with another after it.
_BEGINNING = re.compile(r"\s*+(?:#.*+\s*+)*+[0-9]+\s+[-0-9#]")
_MOST_GEARS, _MOST_YEARS = 100, 1000
_LIMBS = ("peak", "male_offset", "log_left_variance", "log_right_variance")
_OTHER_ERRORS = {1: "normal errors", 2: "normal-log errors", 4: "robust lognormal errors"}


def find_input(path: Path) -> Path | None:
    """The path, if its file is not named as TOML and begins with numbers."""
    is_one = path.is_file() and path.suffix != ".toml" and _BEGINNING.match(read_text(path))
    return path if is_one else None


class _Priors(NamedTuple):
    settings: dict[str, Any]
    curves: dict[str, dict[str, Any]]
    log_q: dict[str, Any]


def read_input(path: Path) -> tuple[Observations, dict[str, Any]]:
    """The fleets are fishery_1 and on, or fishery alone; the indices survey_1 and cpue_1 and on."""
    file = Values(path)
    file.numbers(3, "a debugging switch", 0, 2)
    mean_one = file.code("whether deviations average one", 0, 1)
    file.code("the switch for weights at age", 0, refused={1: "Awatea's table of weights at age"})
    max_u = file.number("the highest exploitation rate", 0.01, 1)
    file.number("the penalty on a higher rate", 0)
    first_gear = file.whole("the gear of the initial state", 0, _MOST_GEARS)
    file.code("the gear of projections", 0, 1)
    size = _dimensions(file)
    file.code("the kind of projection", 1, 2)
    file.numbers(6 + len(size.fleets), "a setting of the projections")

    priors = _priors(file, size, first_gear)
    indexed, aged, units = _likelihoods(file, size)
    biology, misreading = _biology(file, size)
    catch = [file.numbers(len(size.years), f"a year's catch by {f}", 0) for f in size.fleets]
    indices, fleet_of = read_indices(file, size, indexed)
    ages = read_ages(file, size, aged)
    index_timing, age_timing = _additions(file, size)

    gears: dict[str, Any] = {name: {"selectivity": curve} for name, curve in priors.curves.items()}
    for name in indices:
        gear = gears.setdefault(name, {"selectivity": fleet_of.get(name)})
        gear |= {"timing": index_timing.get(name, 0.5), "log_q": priors.log_q[name]}
        gear["units"] = units.get(name, "biomass")
    for name in ages:
        gears[name]["ages"] = {"likelihood": "robust_normal", "timing": age_timing[name]}
        if (misreading != np.eye(size.oldest)).any():
            gears[name]["ages"]["ageing_error"] = {"matrix": misreading.tolist()}
    observations = Observations(
        years=np.array(size.years),
        catch=np.column_stack(catch),
        fleets=size.fleets,
        indices=indices,
        ages=ages,
        biology=biology,
    )
    centring = {"centre": "mean_one"} if mean_one else {"bias_correction": 1.0}
    return observations, priors.settings | {
        "catch_equation": "pope",
        "max_exploitation_rate": min(max_u, 0.99),
        "deviations": {"first_year": size.years[1], **centring},
        "gears": {n: gear for n, gear in gears.items() if n in (*size.fleets, *indices, *ages)},
    }


def _dimensions(file: Values) -> Dimensions:
    cpue = file.whole("the number of CPUE series", 1, _MOST_GEARS)
    surveys = file.whole("the number of surveys", 1, _MOST_GEARS)
    first = file.whole("the first year", 1, 9000)
    last = file.whole("the last year", first + 2, first + _MOST_YEARS)
    oldest = file.whole("the oldest age", 2, MAX_AGE)
    pooled = file.whole("the age at which samples are pooled", 2, oldest)
    file.code("the first age of the samples", 1)
    file.numbers(2, "the first length and the width of a length class", 0)
    lengths = file.whole("the number of length classes", 1, 1000)
    file.number("the length at which samples are pooled", 0)
    fleets = file.whole("the number of commercial gears", 1, _MOST_GEARS)
    return Dimensions(
        years=range(first, last + 1),
        oldest=oldest,
        pooled=pooled,
        lengths=lengths,
        sexes=file.code("the number of sexes", 1, 2),
        fleets=_names("fishery", fleets) if fleets > 1 else ("fishery",),
        cpue=_names("cpue", cpue),
        surveys=_names("survey", surveys),
    )


def _names(kind: str, count: int) -> tuple[str, ...]:
    return tuple(f"{kind}_{number + 1}" for number in range(count))


def _line(file: Values, what: str) -> ParameterLine:
    phase = file.whole(f"the phase of {what}", -99, 99)
    lower, upper = file.numbers(2, f"a bound of {what}").tolist()
    kind = file.code(f"the kind of prior of {what}", 0, 1, 2, 5)
    a, b, start = file.numbers(3, f"the prior or the starting value of {what}").tolist()
    prior: dict[str, Any] = {"kind": "normal", "mean": a, "sd": b} if kind == 1 else {}
    if kind == 5:
        prior = {"kind": "beta", "a": a, "b": b}
    if kind == 2 and phase > 0:
        file.place.refuse(f"Awatea's lognormal prior, on {what}")
    return ParameterLine(what, file.place, phase > 0, lower, upper, start, prior).checked()


def _lines(file: Values, what: str, count: int) -> list[ParameterLine]:
    return [_line(file, what) for _ in range(count)]


def _priors(file: Values, size: Dimensions, first_gear: int) -> _Priors:
    settings = {
        "r0": _line(file, "R0").setting(0),
        "steepness": _line(file, "steepness").setting(0.2, 1),
    }
    for name in ("natural_mortality", "male_natural_mortality")[: size.sexes]:
        settings[name] = _line(file, "natural mortality").setting(0, 5)
    _line(file, "the initial deviations").require(0, "Awatea's deviations in the initial ages")
    deviations = _line(file, "the recruitment deviations")
    if not deviations.estimated:
        deviations.require(0, "fixed recruitment deviations")
    elif deviations.prior.get("mean") != 0:
        deviations.place.refuse("recruitment deviations whose prior is not normal about 0")
    settings["recruitment_sd"] = deviations.prior["sd"] if deviations.estimated else 0.0

    level = _line(file, "initial recruitment").setting(0)
    rates = _lines(file, "the initial exploitation rate", size.sexes)
    for male in rates[1:]:
        for line in (rates[0], male):
            line.require(male.start, "an initial exploitation rate for each sex")
    rate = rates[0].setting(0, 0.99, open_ends=False)
    if rate != 0 and not 1 <= first_gear <= len(size.fleets):
        file.place.refuse("an initial selectivity that is not a fleet's")
    if (rate, level) != (0, 1):
        fleet = size.fleets[first_gear - 1] if rate != 0 else None
        settings["start"] = {"f": rate, "recruitment": level, "fleet": fleet}
    for line in _lines(file, "the scale of the plus group", size.sexes):
        line.require(1, "a scale on the initial plus group")

    curves = _curves(file, size.fleets, size.sexes)
    for line in _lines(file, "the drift in selectivity", 3 * len(size.fleets)):
        line.require(0, "selectivity that drifts")
    log_q = {name: _line(file, f"log q of {name}").log_q() for name in size.cpue}
    for line in _lines(file, "the drift in q", len(size.cpue)):
        line.require(0, "catchability that drifts")
    log_q |= {name: _line(file, f"log q of {name}").log_q() for name in size.surveys}
    curves |= _curves(file, size.surveys, size.sexes)
    _line(file, "the dummy parameter")
    return _Priors(settings, curves, log_q)


def _curves(file: Values, gears: tuple[str, ...], sexes: int) -> dict[str, dict[str, Any]]:
    curves: dict[str, dict[str, Any]] = {name: {"kind": "domed"} for name in gears}
    for key in _LIMBS:
        for name, curve in curves.items():
            line = _line(file, f"the selectivity of {name} ({key})")
            curve[key] = line.setting(0, 200) if key == "peak" else line.setting()
            if key == "male_offset" and sexes == 1:
                del curve[key]
            if key == "log_right_variance" and not line.estimated and line.start >= FLAT_LIMB:
                curve |= {"kind": "half_gaussian", key: None}
    return curves


def _likelihoods(file: Values, size: Dimensions) -> tuple[set[str], set[str], dict[str, str]]:
    """The indices that are fitted, the gears whose ages are, and each survey's units."""

    def fitted(names: tuple[str, ...], data: str, code: int) -> set[str]:
        others = {key: f"{errors} for {data}" for key, errors in _OTHER_ERRORS.items()}
        return {n for n in names if file.code(f"the likelihood of {data}", 0, code, refused=others)}

    def no_lengths(count: int) -> None:
        for _ in range(count):
            file.only(0, "the likelihood of lengths", "length compositions")

    indexed, aged = fitted(size.cpue, "CPUE", 3), fitted(size.fleets, "ages", 12)
    no_lengths(len(size.fleets))
    indexed |= fitted(size.surveys, "a survey", 3)
    units = {
        name: ("biomass", "numbers")[file.code("a survey's units", 1, 2) - 1]
        for name in size.surveys
    }
    for _ in size.surveys:
        file.code("a survey's kind of selectivity", 1, refused={2: "selectivity by length"})
    no_lengths(2 * len(size.surveys))
    return indexed, aged | fitted(size.surveys, "ages", 12), units


def _biology(file: Values, size: Dimensions) -> tuple[Biology, Floats]:
    """Also the ageing error, [true age, age as read]."""
    sexes, ages = size.sexes, np.arange(1, size.oldest + 1)
    a = [file.positive("the scale of weight at length") for _ in range(sexes)]
    b = file.numbers(sexes, "the exponent of weight at length", 1, 5)
    l_infinity = file.numbers(sexes, "the asymptotic length", 0.1, 10_000)
    k = file.numbers(sexes, "the growth coefficient", 0.001, 10)
    t0 = file.numbers(sexes, "the age at length zero", -100, size.oldest - 1)
    weight = [
        a[s] * von_bertalanffy(ages, l_infinity=l_infinity[s], k=k[s], t0=t0[s]) ** b[s]
        for s in range(sexes)
    ]
    file.numbers(5 * sexes, "a setting of the spread of length at age", 0)
    maturity = file.numbers(size.oldest, "the proportion mature at an age", 0, 1)
    if not maturity.any():
        file.place.fail("expected the proportion mature at each age, but found only zeros.")
    for _ in range(sexes):
        file.only(1 / sexes, "a sex's share of the recruits", "an uneven sex ratio")
    file.numbers(sexes * size.oldest, "the initial selectivity at an age", 0, 1)
    matrix = file.numbers(size.oldest**2, "a chance in the ageing error matrix", 0, 1)
    misreading = matrix.reshape(size.oldest, size.oldest).T
    if np.abs(misreading.sum(axis=1) - 1).max() > 0.01:
        file.place.fail("expected each column of the ageing error matrix to sum to 1.")
    rows = file.whole("the number of rows of weights at age", 0, 2 * _MOST_YEARS)
    file.numbers(rows * (2 + size.oldest), "a year, a sex or a weight at age", 0)
    biology = Biology(
        ages=ages, first_year=size.years[0], weight=np.array([weight]), maturity=maturity
    )
    return biology, misreading


def _additions(file: Values, size: Dimensions) -> tuple[dict[str, float], dict[str, float]]:
    """What Awatea adds to Coleraine's file. Returns the timing of CPUE and that of ages."""

    def no_growth(lines: list[ParameterLine]) -> None:
        for line in lines:
            line.require(line.start, "estimated growth")

    def timing(names: tuple[str, ...], data: str) -> dict[str, float]:
        shares = file.numbers(len(names), f"the share of natural mortality before {data}", 0, 1)
        for share in shares.tolist():
            file.only(share, f"the share of the catch before {data}", "two timings for one sample")
        return dict(zip(names, shares.tolist(), strict=True))

    no_growth(_lines(file, "a growth parameter", 3 * size.sexes))
    for _ in range(size.sexes):
        file.only(0, "the likelihood of length at age", "data on length at age")
    no_growth(_lines(file, "the CV of length", 2 * size.sexes))
    for line in _lines(file, "the log power of CPUE", len(size.cpue)):
        line.require(0, "CPUE that is a power of biomass")
    for _ in range(2):
        file.code("the kind of selectivity", 1, refused={2: "Awatea's logistic selectivity"})
    for _ in range(1 + len(size.surveys)):
        file.only(0, "the switch that ties maturity to selectivity", "maturity as selectivity")
    of_cpue = timing(size.cpue, "CPUE")
    of_ages = timing(size.fleets, "a fleet's ages") | timing(size.surveys, "a survey's ages")
    file.numbers(2, "a random seed")
    for _ in range(size.sexes):
        if file.whole("the age at which a second M begins", 0) <= size.oldest:
            file.place.refuse("natural mortality that changes with age")
    _lines(file, "the second M", size.sexes)
    if not file.ended:
        word = file.word("the end")
        file.place.fail(f"expected the end of the file, but found {word[:40]!r}.")
    return of_cpue, of_ages
