"""A stated stock to vary, and a plain account of its years that shares no code with the product."""

import numpy as np

from experiments import load_stock
from tests.numpy_model import ogive

AGES, YEARS, M = np.arange(1, 16), np.arange(2001, 2021), 0.2
GROWTH = {"l_infinity": 60, "k": 0.25, "t0": 0, "a": 1e-5, "b": 3}
WEIGHT = 1e-5 * (60 * (1 - np.exp(-0.25 * AGES))) ** 3
MATURITY, SELECTIVITY = ogive(AGES, 4, 0.05), ogive(AGES, 3, 0.8)
GEAR = {"age_50": 3, "scale": 0.8}
BIOLOGY = {"ages": [1, 15], "weight": GROWTH, "maturity": {"age_50": 4, "scale": 0.05}}
SEXES = {"weight": {"female": GROWTH, "male": GROWTH | {"l_infinity": 50}}}
STATED = {
    "kind": "age_structured",
    "years": [2001, 2020],
    "natural_mortality": M,
    "steepness": 0.7,
    "b0": 50_000,
    "depletion": 0.35,
    "recruitment_sd": 0,
    "fleets": {"trawl": {"selectivity": GEAR}},
}


def stated(biology=None, data=None, **changes):
    if data:
        changes = {"years": None} | changes
    table = {name: value for name, value in (STATED | changes).items() if value is not None}
    return load_stock({"stated": table, "biology": BIOLOGY | (biology or {}), "data": data})


def drawn(*tables, number=0, **changes):
    return stated(*tables, **changes).draw(np.random.default_rng(number))


def table(**columns):
    return [["year", *columns], *zip(YEARS.tolist(), *columns.values(), strict=True)]


def unfished(m=M):
    """[age], of one recruit."""
    alive = np.exp(-m * np.arange(15))
    alive[-1] /= 1 - np.exp(-m)
    return alive


def beverton_holt(r0, b0, h=0.7):
    return lambda spawners: 0.8 * r0 * h * spawners / (0.2 * b0 * (1 - h) + (h - 0.2) * spawners)


def plain_years(r0, f_at_age, curves=None, fecundity=WEIGHT * MATURITY / 2, spawning_time=0):
    """For one sex under [year, fleet, age]: the fish killed, and spawning biomass by year.

    `curves` are by year of recruitment.
    """
    numbers, killed, spawning = r0 * unfished(), [], []
    b0 = numbers @ fecundity * np.exp(-M * spawning_time)
    for year, f in enumerate(f_at_age):
        z = M + f.sum(axis=0)
        killed.append(f / z * (1 - np.exp(-z)) * numbers)
        spawning.append(numbers @ (fecundity * np.exp(-z * spawning_time)))
        left = numbers * np.exp(-z)
        curve = curves[min(year + 1, len(curves) - 1)] if curves else beverton_holt(r0, b0)
        numbers = np.array([curve(spawning[-1]), *left[:-2], left[-2:].sum()])
    return np.array(killed), np.array(spawning)
