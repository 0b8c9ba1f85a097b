"""Each dimension and variable of the layout, declared once. The manual's tables come from here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

from mse.contracts.schedules import Average, Counted
from mse.population.equilibrium import CatchEquation
from mse.population.stock_recruit import CURVES

VERSION_ATTRIBUTE, VERSION = "fishmse_arrays", 1

LONGEST = {
    "draw": 20_000,
    "year": 1000,
    "future_year": 1000,
    "fleet": 100,
    "index": 500,
    "sample": 200,
    "length_sample": 200,
    "gear": 200,
    "sex": 2,
    "age": 200,
    "read_age": 200,
    "length": 1000,
    "bin": 1000,
}
"""Every dimension, and its limit."""
COUNTED = ("year", "future_year", "age", "read_age")
"""Their labels are consecutive whole numbers."""
NAMED = ("fleet", "index", "sample", "length_sample", "gear", "sex")
"""Their labels are text: the coordinate itself, or a variable such as `fleet_name`."""

UNITS: Mapping[str, Mapping[str, float]] = {
    "thousands": {"thousands": 1, "thousand": 1, "1000": 1, "10^3": 1, "1e3": 1}
    | {"millions": 1e3, "10^6": 1e3, "1e6": 1e3, "1": 1e-3, "fish": 1e-3, "individuals": 1e-3},
    "kg": {"kg": 1, "g": 1e-3, "t": 1e3, "tonnes": 1e3},
    "t": {"t": 1, "tonnes": 1, "mt": 1, "kg": 1e-3, "kt": 1e3, "1000 t": 1e3},
    "per year": {"per year": 1, "1/year": 1, "year-1": 1, "f": 1, "m": 1},
    "cm": {"cm": 1, "mm": 0.1},
}
"""For each of our units: those that a variable may state, and how many of ours each is."""


@dataclass(frozen=True, slots=True)
class Variable:
    """Each may also be by `draw`. It may lack any dimension but those that it `keeps`."""

    by: str
    """Its dimensions, in the order in which they are read."""
    unit: str
    meaning: str
    keeps: str = ""
    kind: Literal["number", "flag", "text"] = "number"
    low: float = 0.0
    high: float = 1e30
    words: tuple[str, ...] = ()
    """All that its text may be."""

    @property
    def dimensions(self) -> tuple[str, ...]:
        """But for `draw`."""
        return tuple(self.by.split())


def _share(by: str, meaning: str) -> Variable:
    return Variable(by, "", meaning, high=1.0)


def _flag(by: str, meaning: str) -> Variable:
    return Variable(by, "", meaning, kind="flag", high=1.0)


def _text(by: str, meaning: str, *words: str) -> Variable:
    return Variable(by, "", meaning, kind="text", words=words)


_FISH, _CAUGHT = "year sex age", "year fleet sex age"

STOCK = {
    "numbers": Variable(_FISH, "thousands", "At the start of the year", keeps=_FISH),
    "natural_mortality": Variable(_FISH, "per year", "M", high=100),
    "fishing_mortality": Variable(
        _CAUGHT, "per year", "F at age, of all the fish that die", keeps="fleet", high=100
    ),
    "weight": Variable(_FISH, "kg", "Of a fish in the stock"),
    "maturity": _share(_FISH, "The share that is mature"),
    "fecundity": Variable(
        _FISH, "kg", "Spawning biomass for each fish, in place of weight × maturity"
    ),
    "spawning_time": _share("", "The share of the year's mortality before spawning; by default 0"),
    "m_before_spawning": _share(_FISH, "The share of M before spawning, if not `spawning_time`"),
    "f_before_spawning": _share(_CAUGHT, "The same, of F"),
    "fecundity_power": Variable(
        "", "", "Of weight, that `fecundity` follows under a change; by default 1", high=10
    ),
    "female_fraction": _share("", "Of the recruits; by default as in `numbers`"),
    "survival_sd": Variable("", "", "Of the log noise in survival; by default 0", high=5),
    "survival_gives": _text(
        "", "Which survivors M and F give; by default the `mean`", *get_args(Average)
    ),
    "plus_group_from_catch": _flag(
        "", "Whether it was found so, as in XSA, and not from survivors"
    ),
    "unfished_numbers": Variable(
        "sex age", "thousands", "The first year's, had there been no fishing", keeps="sex age"
    ),
    "draw_weight": Variable("", "", "How likely a draw is, relative to the others; by default 1"),
    "notes": _text("", "Shown to whoever uses the stock, a line at a time"),
    "folded": _text("", "What was folded into one area and year, a line at a time"),
}
FISHERY = {
    "catch_weight": Variable(_CAUGHT, "kg", "Of a fish that is landed; by default `weight`"),
    "landed": _share(_CAUGHT, "The share of the fish killed that are landed; by default 1"),
    "discard_weight": Variable(_CAUGHT, "kg", "Of a discard; by default `catch_weight`"),
    "catch_counts": _text("", "What a TAC counts; by default `dead_catch`", *get_args(Counted)),
    "f_first_age": Variable("", "", "With `f_last_age`, the ages over which F is a mean", high=999),
    "f_last_age": Variable("", "", "The oldest of them", high=999),
    "fishing_rate": _text("", "What F is otherwise; by default `apical`", "apical", "summed"),
    "fleet_f": Variable(
        "year fleet",
        "per year",
        "With `selectivity`, in place of `fishing_mortality`, which is their product",
        keeps="fleet",
        high=100,
    ),
    "selectivity": Variable(_CAUGHT, "", "On any scale; by default it peaks at 1", high=1e6),
    "bycatch_f": Variable(
        "fleet", "per year", "The future's fixed `fleet_f` of a bycatch fleet; missing for others"
    ),
    "catch_in_numbers": _flag("fleet", "Whether a fleet reports its catch in numbers"),
    "catch_equation": _text(
        "",
        "By default `baranov`; under `pope`, F is an exploitation rate",
        *get_args(CatchEquation),
    ),
}
CHECKS = {
    "catch": Variable("year fleet", "t", "Landings and dead discards, as fitted", keeps="year"),
    "landings": Variable("year fleet", "t", "As fitted", keeps="year"),
    "spawning_biomass": Variable("year", "t", "At the time of spawning", keeps="year"),
    "b0": Variable("", "t", "Unfished spawning biomass, at the rates of the reference points"),
}
CURVE = {
    "stock_recruit": _text("", "The curve", *CURVES),
    "r0": Variable("", "thousands", "Unfished recruits; for a hockey stick, its level"),
    "steepness": Variable("", "", "With `r0`"),
    "breakpoint": Variable("", "t", "With `r0`, where a hockey stick levels off"),
    "floor": _share("", "The share of `r0` that a hockey stick starts from; by default 0"),
    "shape": Variable("", "", "Of `shepherd`, `survival` and `ricker_power`"),
    "spawners_per_recruit": Variable("", "kg", "B0 over `r0`; by default that of the last year"),
    "alpha": Variable("", "", "With `beta`, in place of `r0`"),
    "beta": Variable("", "", "As in the curve's equation"),
}
RECRUITMENT = CURVE | {
    "curve_gives": _text(
        "", "Which recruitment the curve is of; by default the `mean`", *get_args(Average)
    ),
    "recruitment_sd": Variable(
        "", "", "Of future log deviations; by default the history's", high=5
    ),
    "recruitment_autocorrelation": Variable(
        "", "", "Of future log deviations; by default 0", low=-0.999, high=0.999
    ),
}
INDICES = {
    "index_values": Variable(
        "year index", "", "Missing in the years with none", keeps="year index"
    ),
    "index_at_age": Variable(
        "year index age", "", "Numbers; each age becomes an index", keeps="year index age"
    ),
    "index_cv": Variable("year index", "", "The stated error of each value"),
    "index_cv_is_log_sd": _flag("index", "Whether that is known to be the SD of the log"),
    "index_expected": Variable(
        "year index", "", "The fitted values, which the future carries on from", keeps="year index"
    ),
    "index_selectivity": Variable("index sex age", "", "By default 1 at every age"),
    "index_fleet": _text("index", "The fleet whose selectivity it has instead"),
    "index_timing": _share("index", "The share of the year's mortality before it; by default 0"),
    "index_as_caught": _flag("index", "Whether it sees the fish all year, as a catch does"),
    "index_in_numbers": _flag("index", "Whether it counts fish; by default it weighs them"),
    "index_of_spawners": _flag("index", "Whether it goes by their fecundity, and not their weight"),
    "index_scaling": Variable(
        "index sex age", "", "A factor on what it sees, under any selectivity"
    ),
    "index_power": Variable("index", "", "Of what it sees; by default 1", low=-10, high=10),
    "index_creep": Variable("index", "", "Yearly growth of catchability", low=-0.5, high=1),
}
SAMPLING = {
    "sample_size": Variable(
        "year sample", "", "As stated. With no proportions, they are simulated"
    ),
    "sampled": _flag("year sample", "By default, the years that have proportions or a size"),
    "sample_by_sex": _flag("sample", "By default, whether the proportions are by sex"),
    "sampling_size": Variable("sample", "", "Of simulated samples; by default the median size"),
    "sampling_effective_size": Variable("sample", "", "If less, they are Dirichlet-multinomial"),
    "sampling_stated_size": Variable("sample", "", "What an assessor is told of their size"),
    "sampling_sd": Variable("sample", "", "In place of a size, of multivariate logistic error"),
    "sample_selectivity": Variable("sample sex age", "", "Of a survey; by default its index's"),
    "sample_fleet": _text("sample", "The fleet whose selectivity that survey has instead"),
    "sample_timing": _share("sample", "Of a survey; by default its index's"),
}
"""Length samples have the same, each with `length_` before it."""
AGES = {
    "age_proportions": Variable(
        "year sample sex age", "", "Or counts; missing in years with none", keeps="year sample age"
    ),
    "sample_first_age": Variable("sample", "", "Younger fish are not counted", high=999),
    "sample_last_age": Variable("sample", "", "It holds all older fish", high=999),
    "ageing_error": Variable(
        "sample age read_age", "", "Sums to 1 over `read_age`", keeps="age read_age", high=1
    ),
} | SAMPLING
LENGTHS = {
    "length_at_age": Variable(
        "sex age length", "", "At mid-year; sums to 1 over `length`", keeps="age length", high=1
    ),
    "length_selectivity": Variable(
        "gear sex length", "", "Of the fish that a fleet lands or a survey takes", keeps="length"
    ),
    "length_discarded": Variable(
        "gear sex length", "", "The same, of dead discards", keeps="length"
    ),
    "length_proportions": Variable(
        "year length_sample sex bin",
        "",
        "Or counts; missing in years with none",
        keeps="year length_sample bin",
    ),
    "length_sample_bins": _flag("length_sample bin", "Which bins a sample has; by default all"),
    "length_sample_discards": _text("length_sample", "The fleet, if its discards are sampled"),
    "length_sample_at_age": Variable(
        "length_sample sex age length",
        "",
        "In place of `length_at_age`",
        keeps="age length",
        high=1,
    ),
}
GROUPS = {
    "The stock": STOCK,
    "The fishery": FISHERY,
    "Checks": CHECKS,
    "Recruitment": RECRUITMENT,
    "Indices": INDICES,
    "Ages": AGES,
    "Lengths": LENGTHS,
}

RATES = (
    *("natural_mortality", "weight", "maturity", "fecundity", "m_before_spawning"),
    *("selectivity", "catch_weight", "landed", "discard_weight"),
)
"""What the future and the reference points may each have of their own, beside a curve."""


def _outlook(prefix: str, of: str, year: str) -> dict[str, Variable]:
    own = {name: (STOCK | FISHERY)[name] for name in (*RATES, "bycatch_f")} | CURVE
    own["f_share"] = Variable("year fleet", "", "Each fleet's share of F", keeps="fleet")
    return {
        prefix + name: replace(each, by=each.by.replace("year", year), meaning=f"`{name}`, {of}")
        for name, each in own.items()
    }


VARIABLES: Mapping[str, Variable] = (
    {name: each for group in GROUPS.values() for name, each in group.items()}
    | _outlook("future_", "in the future", "future_year")
    | _outlook("benchmark_", "for the reference points", "")
    | {
        f"past_{name}": replace(each, by="year", meaning=f"`{name}`, by year of recruitment")
        for name, each in CURVE.items()
    }
    | {
        f"length_{name}": replace(
            each, by=each.by.replace("sample", "length_sample"), meaning=f"`{name}`, of lengths"
        )
        for name, each in SAMPLING.items()
    }
)
