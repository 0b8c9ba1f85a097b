"""Stocks for the tests of the truth, whose past comes from the plain model and not from ours."""

from dataclasses import dataclass, replace

import numpy as np

from mse import BevertonHolt, Biology, History, Observations, Ricker, Streams
from mse.contracts.fitted_stock import AgeStructuredStock
from operating_models import Lognormal, OperatingModel
from operating_models.replicate import Replicate
from tests.numpy_model import ogive

FIRST, START = 2000, 2012
STEADY = Lognormal(sd=0)


@dataclass
class Fixed:
    observations: Observations
    stock: AgeStructuredStock

    def draw(self, generator):
        return self.stock

    def altered(self, **fields):
        return Fixed(self.observations, replace(self.stock, **fields))


def with_a_past(plain, deviations=None):
    """Twelve years, each with a catch of 3% of B0."""
    years, deviations = np.arange(FIRST, START), np.zeros(12) if deviations is None else deviations
    catch = np.full(12, 0.03 * plain.b0)
    numbers, spawning, f = plain.project(catch, deviations)
    biology = Biology(
        ages=plain.ages, first_year=FIRST, weight=plain.weight[None], maturity=plain.maturity
    )
    curve = Ricker if plain.ricker else BevertonHolt
    stock = AgeStructuredStock(
        biology=biology,
        natural_mortality=plain.m,
        selectivity=plain.selectivity[None],
        f_share=np.ones(1),
        stock_recruit=curve(r0=plain.r0, b0=plain.b0, steepness=plain.steepness),
        initial_numbers=numbers[0],
        numbers=numbers[-1],
        history=History(
            years=years,
            spawning_biomass=spawning[:-1],
            recruitment=numbers[:-1, :, 0].sum(axis=1),
            recruitment_deviation=np.append(0, deviations[:-1]),
            catch=catch,
            fishing_mortality=f,
            deviation_sd=0.6,
        ),
        indices={},
        ages={},
    )
    return Fixed(Observations(years=years, catch=catch[:, None], biology=biology), stock)


def three_fleets(plain, **fields):
    """One takes the young, one the usual ages, and one only the old."""
    fixed, ages = with_a_past(plain), plain.ages + np.zeros((plain.sexes, 1))
    young = ogive(ages, ages[0, 1], 0.5) * ogive(-ages, -ages[0, 4], 0.5)
    selectivity = np.array([young / young.max(), plain.selectivity, ogive(ages, ages[0, -3], 1)])
    catch = fixed.observations.catch * [0, 1, 0]
    return Fixed(
        replace(fixed.observations, fleets=("seine", "trawl", "line"), catch=catch),
        replace(fixed.stock, selectivity=selectivity, f_share=np.array([0.2, 0.5, 0.3]), **fields),
    )


def replicate_of(stock, years, number=0, **settings):
    return Replicate(OperatingModel(stock=stock, **settings), Streams(3, number), years)


def fished(replicate, tac):
    """The world after every year under one TAC, or a function of the truth, and the outcomes."""
    world = replicate.start()
    outcomes = [
        world.advance(tac(world.truth()) if callable(tac) else tac) for _ in replicate.years
    ]
    return world, outcomes
