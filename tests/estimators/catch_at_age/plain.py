"""A two-sex stock with two fleets, a survey and CPUE, simulated with none of the product's code."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import fsolve

from mse import AgeSamples, Biology, Index, Observations
from tests.numpy_model import PlainStock, ogive

YEARS = np.arange(1981, 2021)
CHANGE = 2001
TRUE = {
    "log_r0": 7.0,
    "steepness": 0.7,
    "natural_mortality": 0.18,
    "male_natural_mortality": 0.22,
    "age_50.trawl": 4.0,
    "scale.trawl": 0.7,
    "male_offset.trawl": 0.6,
    "age_50.trawl.2001": 3.0,
    "peak.line": 6.4,
    "log_left_variance.line": 1.6,
    "log_right_variance.line": 3.8,
    "peak.survey": 4.5,
    "log_left_variance.survey": 1.9,
}
FLAT = {"kind": "uniform"}
GEARS = {
    "trawl": {
        "selectivity": {"male_offset": FLAT, "blocks": [{"first_year": CHANGE, "age_50": FLAT}]}
    },
    "line": {"selectivity": {"kind": "domed"}},
    "survey": {"selectivity": {"kind": "half_gaussian"}, "timing": 0.3, "units": "numbers"},
}


@dataclass
class Simulated:
    stock: PlainStock
    observations: Observations
    spawning: np.ndarray
    numbers: np.ndarray
    rates: np.ndarray


def gaussian(ages, peak, log_left, log_right=np.inf):
    return np.exp(-((ages - peak) ** 2) / np.exp(np.where(ages < peak, log_left, log_right)))


def simulate(
    log_factors=None, *, pope=False, ricker=False, recruit_age=1, earlier_f=0.0, misreading=None,
    size=1e6, cv=1e-3, rng=None, by_effort=False,
):  # fmt: skip
    """`log_factors` maps years to what multiplies their recruits. `rng` adds the stated noise.

    `by_effort` lets the catch follow the stock, so that no run of poor years can exhaust it.
    """
    ages, log_factors = recruit_age + np.arange(14), log_factors or {}
    m = np.array([[0.18], [0.22]]) * np.ones(14)
    shift = np.array([[0], [0.6]])
    line, survey = gaussian(ages, 6.4, 1.6, 3.8) * np.ones((2, 1)), gaussian(ages, 4.5, 1.9)
    weight = np.array([[3.0], [2.4]]) * (1 - np.exp(-0.25 * (ages + 0.5))) ** 3
    stock = PlainStock(
        m, ogive(ages, 4 + shift, 0.7), weight, ogive(ages, 4.5, 0.6) * (ages > 0),
        np.exp(7.0), 0.7, ricker, recruit_age,
    )  # fmt: skip
    if pope:  # The same survival, as an instantaneous rate.
        as_rate = -np.log1p(-earlier_f * stock.selectivity)
        start = PlainStock(**vars(stock) | {"selectivity": as_rate}).settled(1.0)
    else:
        start = stock.settled(earlier_f)
    fish = start * np.exp([log_factors.get(YEARS[0] - back, 0) for back in range(14)])
    effort = np.interp(YEARS, [1981, 1994, 1999, 2020], [0.2, 1.5, 0.3, 0.6])
    catch = 0.1 * stock.b0 * np.column_stack([effort, 0.3 * (YEARS > 1985)])

    curve, spawning, numbers, rates = stock.curve(), [stock.spawning_biomass(fish)], [fish], []
    seen = {"trawl": [], "line": [], "survey": []}
    for year, wanted in zip(YEARS, catch, strict=True):
        gear = np.array([ogive(ages, (4 if year < CHANGE else 3) + shift, 0.7), line])

        def exposed(f, fish=fish, gear=gear):
            z = m + np.tensordot(f, gear, 1)
            return gear * fish * (np.exp(-m / 2) if pope else -np.expm1(-z) / z)

        def surplus(f, wanted=wanted):
            return f * (exposed(f) * weight).sum(axis=(1, 2)) - wanted

        if by_effort:
            f = 2 * wanted / stock.b0
            wanted += surplus(f)
        else:
            f = fsolve(surplus, [0.1, 0.1], xtol=1e-12, full_output=True)[0]
        at_age = np.tensordot(f, gear, 1)
        survival = np.exp(-m) * (1 - at_age if pope else np.exp(-at_age))
        for name, vulnerable in zip(
            seen, [*exposed(f), survey * fish * survival**0.3], strict=True
        ):
            seen[name].append(vulnerable)
        left = fish * survival
        fish = np.column_stack([[0, 0], left[:, :-2], left[:, -2:].sum(axis=1)])
        parents = spawning[-1] if recruit_age else stock.spawning_biomass(fish)
        fish[:, 0] = curve(parents) * np.exp(log_factors.get(year + 1, 0)) / 2
        spawning.append(stock.spawning_biomass(fish))
        numbers.append(fish)
        rates.append(f)

    def index(values):
        errors = rng.normal(0, cv, len(YEARS)) if rng else 0
        return Index(years=YEARS, values=values * np.exp(errors), cv=np.full(len(YEARS), cv))

    def sampled(name, rows):
        read = np.array(seen[name])[rows] @ (np.eye(14) if misreading is None else misreading)
        shares = read.reshape(len(read), -1) / read.sum(axis=(1, 2))[:, None]
        shares = rng.multinomial(size, shares) / size if rng else shares
        sizes = np.full(len(read), float(size))
        return AgeSamples(
            years=YEARS[rows], ages=ages, proportions=shares.reshape(read.shape), sample_sizes=sizes
        )

    observations = Observations(
        years=YEARS,
        catch=catch,
        fleets=("trawl", "line"),
        indices={
            "survey": index(0.4 * np.sum(seen["survey"], axis=(1, 2))),
            "line": index(0.002 * (np.array(seen["line"]) * weight).sum(axis=(1, 2))),
        },
        ages={
            "trawl": sampled("trawl", slice(None)),
            "line": sampled("line", slice(8, None, 2)),
            "survey": sampled("survey", slice(0, None, 3)),
        },
        biology=Biology(ages=ages, first_year=1981, weight=[weight], maturity=stock.maturity),
    )
    return Simulated(stock, observations, np.array(spawning), np.array(numbers), np.array(rates))
