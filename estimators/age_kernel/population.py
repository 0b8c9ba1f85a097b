"""The arrays that the age-structured kernel works in."""

from typing import NamedTuple

import numpy as np

from mse.arrays import Floats, Ints
from mse.kernels.jit import kernel


class Conditions(NamedTuple):
    """What is known. Arrays of states have a row for the year after the last catch."""

    catch: Floats
    """[year, fleet]"""
    weight: Floats
    """[year + 1, class]"""
    fecundity: Floats
    """[year + 1, class]"""
    period: Ints
    """[year + 1], the first index of each year's selectivity."""
    sexes: int
    recruit_age: int
    curve: int


class Population(NamedTuple):
    """What depends on the parameters. A second one, `d`, holds the adjoint of each entry."""

    m: Floats
    """[class]"""
    selectivity: Floats
    """[period, gear, class]. The fleets are the first gears."""
    stock_recruit: Floats
    """R0, B0 and steepness."""
    deviation: Floats
    """[year + 1], the log of the factor on the stock-recruit curve."""
    numbers: Floats
    """[year + 1, class], at the start of the year."""
    spawning_biomass: Floats
    """[year + 1]"""
    f: Floats
    """[year, fleet]"""
    z: Floats
    """[year, class]"""
    survival: Floats
    """[year, class], exp(−Z). Its adjoint is folded into that of z."""


def empty_population(known: Conditions, gears: int) -> Population:
    """A population of zeros, of the right size."""
    (years, fleets), classes = known.catch.shape, known.weight.shape[1]
    return Population(
        m=np.zeros(classes),
        selectivity=np.zeros((int(known.period[-1]) + 1, gears, classes)),
        stock_recruit=np.zeros(3),
        deviation=np.zeros(years + 1),
        numbers=np.zeros((years + 1, classes)),
        spawning_biomass=np.zeros(years + 1),
        f=np.zeros((years, fleets)),
        z=np.zeros((years, classes)),
        survival=np.zeros((years, classes)),
    )


@kernel
def clear(d: Population) -> None:
    """Zero the adjoints, before a reverse sweep."""
    for vector in (d.m, d.stock_recruit, d.deviation, d.spawning_biomass):
        vector.fill(0.0)
    for table in (d.numbers, d.f, d.z):
        table.fill(0.0)
    d.selectivity.fill(0.0)
