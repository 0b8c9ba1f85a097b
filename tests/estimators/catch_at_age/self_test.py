"""Data from the plain NumPy model, whose recruitment also varied long before the first catch."""

from typing import NamedTuple

import numpy as np

from mse import AgeSamples, Biology, Index, Observations
from tests.numpy_model import PlainStock, ogive

YEARS, AGES, UNFISHED_YEARS = np.arange(1971, 2021), np.arange(1, 16), 60
M, STEEPNESS = 0.2, 0.75
STOCK = PlainStock(
    m=np.full((1, len(AGES)), M),
    selectivity=ogive(AGES, 4.0, 0.6)[None],
    weight=(3 * (1 - np.exp(-0.25 * (AGES + 0.5))) ** 3)[None],
    maturity=ogive(AGES, 4.0, 0.7),
    r0=10_000.0,
    steepness=STEEPNESS,
)
SURVEY = ogive(AGES, 2.5, 0.5)
# F in the first year, after 20 years, and at the end. FMSY is 0.26.
FISHING = {"light": (0.02, 0.15, 0.15), "heavy": (0.05, 0.6, 0.6)}


class Truth(NamedTuple):
    observations: Observations
    b0: float
    depletion: float


def lognormal(sd):
    return lambda rng, count: rng.normal(-(sd**2) / 2, sd, count)


def episodic(rng, count):
    """One year in ten is eight times an ordinary one. The factor has mean one."""
    return lognormal(0.6)(rng, count) + np.log(np.where(rng.random(count) < 0.1, 8, 1) / 1.7)


def simulate(seed, recruitment, fishing, *, size=100, stated_size=None):
    """Each year has a survey with a CV of 0.2, and a sample of ages from it and from the catch."""
    rng, curve = np.random.default_rng(seed), STOCK.curve()
    rates = np.append(np.zeros(UNFISHED_YEARS), np.interp(YEARS, [1971, 1991, 2020], fishing))
    fish, caught, surveyed = STOCK.r0 * STOCK.per_recruit(0), [], []
    for f, deviation in zip(rates, recruitment(rng, len(rates)), strict=True):
        survival = np.exp(-M - f * STOCK.selectivity)
        caught.append(STOCK.catch_at_age(fish, f)[0])
        surveyed.append((fish * SURVEY * np.sqrt(survival))[0])
        left, recruits = (fish * survival)[0], curve(STOCK.spawning_biomass(fish))
        fish = np.array([[recruits * np.exp(deviation), *left[:-2], left[-2:].sum()]])
    caught, surveyed = np.array(caught[UNFISHED_YEARS:]), np.array(surveyed[UNFISHED_YEARS:])

    def sampled(numbers):
        counts = rng.multinomial(size, numbers / numbers.sum(axis=1, keepdims=True))
        sizes = np.full(len(YEARS), stated_size or size, dtype=float)
        return AgeSamples(
            years=YEARS, ages=AGES, proportions=counts[:, None] / size, sample_sizes=sizes
        )

    index = surveyed @ STOCK.weight[0] * np.exp(rng.normal(0, 0.2, len(YEARS)))
    observations = Observations(
        years=YEARS,
        catch=caught @ STOCK.weight.T,
        indices={"survey": Index(years=YEARS, values=index, cv=np.full(len(YEARS), 0.2))},
        ages={"fishery": sampled(caught), "survey": sampled(surveyed)},
        biology=Biology(ages=AGES, first_year=1971, weight=[STOCK.weight], maturity=STOCK.maturity),
    )
    return Truth(observations, STOCK.b0, STOCK.spawning_biomass(fish) / STOCK.b0)
