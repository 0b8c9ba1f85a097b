"""The mortality, growth and maturity of a Stock Synthesis control file."""

import math
from typing import Any

import numpy as np
from scipy.special import expit

from experiments.importers.admb.parameter_lines import ParameterLine
from experiments.importers.synthesis.inputs.data import Data
from experiments.importers.synthesis.inputs.growth import Growth, GrowthRules, lengths_at_age
from experiments.importers.synthesis.inputs.parameters import Parameters
from mse.arrays import Floats
from mse.population.life_history import Biology

_GROWTH = (
    "the length when young",
    "the length when old",
    "the growth coefficient",
    "the spread of length when young",
    "the spread of length when old",
    "the scale of weight at length",
    "the exponent of weight at length",
)
_OTHER_M = dict.fromkeys(range(1, 7), "natural mortality that changes with age")
_OTHER_GROWTH = dict.fromkeys(range(2, 9), "growth that is not von Bertalanffy's")
_OTHER_MATURITY = dict.fromkeys((4, 5), "a table of fecundity")
_BY_LENGTH, _BY_AGE, _AGE_LIST, _LENGTH_LIST = 1, 2, 3, 6
# The two parameters with which each form of fecundity is body weight.
_AS_WEIGHT = {1: (1, 0), 3: (1, 1), 5: (0, 1)}


def read_biology(
    lines: Parameters, data: Data, settlement_lines: int
) -> tuple[Biology, dict[str, Any]]:
    """The biology, and the settings of natural mortality.

    Our model has one weight at age, which here is that of mid-year. Maturity is scaled by the
    growth since January, so that spawning biomass is still that at the start of the year.
    """
    file, frame = lines.file, data.frame
    file.code("the form of natural mortality", 0, refused=_OTHER_M)
    file.code("the form of growth", 1, refused=_OTHER_GROWTH)
    young = file.number("the age of the first reference length", 0, frame.oldest - 0.5)
    old = file.number("the age of the second reference length", young + 0.5)
    decay = file.number("the decay within the plus group", -999, 10)
    file.number("an unused setting of growth")
    added_sd = file.number("what is added to the SD of length", 0)
    spread = file.code("the form of the spread", 0, 1, 2, 3, refused={4: "lognormal lengths"})
    rules = GrowthRules(data.lengths, frame.oldest, young, old, decay, added_sd, spread)
    form = file.code("the form of maturity", 1, 2, 3, 6, refused=_OTHER_MATURITY)
    listed = {_AGE_LIST: frame.oldest + 1, _LENGTH_LIST: len(data.lengths)}.get(form, 0)
    mature = file.numbers(listed, "a proportion mature", 0, 1)
    first_mature = file.whole("the first mature age", 0, frame.oldest)
    in_eggs = dict.fromkeys((2, 4), "spawning output in eggs")
    fecundity = file.code("the form of fecundity", *_AS_WEIGHT, refused=in_eggs)
    file.only(0, "the switch for hermaphrodites", "hermaphroditism")
    offsets = file.code("how the males' parameters are given", 1, 2, 3)

    m = lines.long("natural mortality")
    mortality = {"natural_mortality": m.setting(0, 5)}
    growth = [_growth(lines, offsets, None)]
    middle, slope = (lines.fixed("an ogive's parameter", "estimated maturity").start for _ in "ab")
    for value in _AS_WEIGHT[fecundity]:
        lines.long("a parameter of fecundity").require(value, "spawning output in eggs")
    if frame.sexes == 2:
        mortality |= _male_mortality(m, lines.long("the males' natural mortality"), offsets)
        growth.append(_growth(lines, offsets, growth[0]))
    for _ in range(settlement_lines):
        lines.long("the share of recruits in the one area")
    lines.long("the growth of a cohort").require(1, "growth that varies by cohort")
    lines.long("the share of females").require(0.5, "an uneven sex ratio")
    for _ in range(10):
        file.only(0, "a seasonal effect", "seasonal biology")

    ages = np.arange(frame.oldest + 1)
    if not listed:
        mature = expit(-slope * ((ages if form == _BY_AGE else rules.middles) - middle))
    weight, spawning = weights(rules, growth, mature, by_age=form in (_BY_AGE, _AGE_LIST))
    spawning[: max(first_mature, 1)] = 0.0
    if not (np.isfinite(weight).all() and weight.min() > 0 and spawning.any()):
        file.place.fail("expected growth and maturity, above this line, that give fish that spawn.")
    maturity = np.minimum(spawning / weight[0], 1.0)
    biology = Biology(ages=ages, first_year=frame.years[0], weight=weight[None], maturity=maturity)
    return biology, mortality


def weights(
    rules: GrowthRules, growth: list[Growth], mature: Floats, *, by_age: bool
) -> tuple[Floats, Floats]:
    """Mid-year weight, [sex, age], and a female's mature weight at the start of the year."""
    with np.errstate(all="ignore"):
        at_length = [sex.a * rules.middles**sex.b for sex in growth]
        mid_year = [
            (lengths_at_age(rules, sex, 0.5) * weight).sum(axis=1)
            for sex, weight in zip(growth, at_length, strict=True)
        ]
        spawning = lengths_at_age(rules, growth[0], 0.0) * at_length[0]
        return np.array(mid_year), (spawning * (mature[:, None] if by_age else mature)).sum(axis=1)


def _growth(lines: Parameters, offsets: int, female: Growth | None) -> Growth:
    """An offset is a log ratio. Without offsets, a male's zero stands for the females' value."""
    values: list[float] = []
    for place, what in enumerate(_GROWTH):
        line = lines.fixed(what, "estimated growth")
        value = line.start
        if offsets == 3 and place == 4:
            value = values[3] * math.exp(value)
        elif female and place < 5 and (offsets > 1 or value == 0):
            value = female[place] * math.exp(value)
        if value < 0 or (value == 0 and place):
            line.place.fail(f"expected {what}, above 0, but found {value:g}.")
        values.append(value)
    return Growth(*values)


def _male_mortality(female: ParameterLine, male: ParameterLine, offsets: int) -> dict[str, Any]:
    if male.start == 0 and not male.estimated:
        return {}
    if offsets > 1:
        if male.estimated or female.estimated:
            male.place.refuse(
                "the males' natural mortality as an offset, where either is estimated"
            )
        male = male._replace(start=female.start * math.exp(male.start))
    return {"male_natural_mortality": male.setting(0, 5)}
