"""From the arrays at age that most programs give, to the terms of a given history."""

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.schedules import Schedules


def split_f(f_at_age: Floats) -> tuple[Floats, Floats]:
    """F by [year, fleet, sex, age] as each fleet's highest, and a selectivity that peaks at one."""
    f = f_at_age.max(axis=(2, 3))
    selectivity = f_at_age / np.where(f > 0, f, 1.0)[:, :, None, None]
    return f, through_closures(selectivity, f > 0)


def through_closures(schedule: Floats, fished: np.ndarray) -> Floats:
    """Where [year, fleet] did not fish, the fleet has the values of its last year that did.

    Before its first such year it has that year's. So a closed fishery can open again.
    """
    years, fleets = fished.shape
    latest = np.maximum.accumulate(np.where(fished, np.arange(years)[:, None], -1), axis=0)
    return schedule[np.where(latest < 0, fished.argmax(axis=0), latest), np.arange(fleets)]


def spawning_biomass(
    numbers: Floats,
    f: Floats,
    rates: Schedules,
    spawning_time: float,
    f_before_spawning: Floats | None = None,
    *,
    pope: bool = False,
) -> Floats:
    """Σ N fecundity × the share that lives to spawn, in each year of `f`."""
    fishing = f[:, :, None, None] * rates.selectivity
    if pope:
        spared = np.maximum(1 - fishing.sum(axis=1), 0) ** spawning_time
    else:
        share = spawning_time if f_before_spawning is None else f_before_spawning
        spared = np.exp(-(share * fishing).sum(axis=1))
    return (numbers[: len(f)] * spared * _unfished_output(rates, spawning_time)).sum(axis=(1, 2))


def _unfished_output(rates: Schedules, spawning_time: float) -> Floats:
    """The spawning biomass of a fish that starts a year in which none is caught."""
    share = spawning_time if rates.m_before_spawning is None else rates.m_before_spawning
    return rates.fecundity * np.exp(-share * rates.natural_mortality)


def removals(numbers: Floats, f: Floats, rates: Schedules, *, pope: bool) -> tuple[Floats, Floats]:
    """The weight of the landings and of the dead discards, [year, fleet]."""
    f_at_age = f[:, :, None, None] * rates.selectivity
    z = np.maximum(rates.natural_mortality + f_at_age.sum(axis=1), 1e-12)
    exposure = np.exp(-rates.natural_mortality / 2) if pope else -np.expm1(-z) / z
    killed = f_at_age * (numbers[: len(f)] * exposure)[:, None]
    landed = killed if rates.landed is None else killed * rates.landed
    discard_weight = rates.catch_weight if rates.discard_weight is None else rates.discard_weight
    landings, discards = landed * rates.catch_weight, (killed - landed) * discard_weight
    return landings.sum(axis=(2, 3)), discards.sum(axis=(2, 3))


def spawners_per_recruit(rates: Schedules, spawning_time: float, female_fraction: float) -> float:
    """With no fishing, at the rates of the last year."""
    m = rates.natural_mortality[-1]
    alive = np.exp(m - m.cumsum(axis=1))
    alive[:, -1] /= -np.expm1(-m[:, -1])
    born = [1.0] if len(m) == 1 else [female_fraction, 1 - female_fraction]
    return float((alive * _unfished_output(rates, spawning_time)[-1]).sum(axis=1) @ born)


def parents_and_recruits(spawning: Floats, numbers: Floats, ages: Ints) -> tuple[Floats, Floats]:
    """By year of recruitment. Those born before the history have the parents of its first year."""
    born = np.maximum(np.arange(len(spawning)) - ages[0], 0)
    return spawning[born], numbers[: len(spawning), :, 0].sum(axis=1)
