"""Folding seasons, areas and morphs into one year and area.

Each rate is a mean over the fish that were there, so the folded stock has the same survivors,
spawning biomass and tonnes caught by each fleet. With nothing to fold, they are the report's rates.
"""

from typing import NamedTuple

import numpy as np

from experiments.importers.synthesis.report.detail import (
    Detail,
    exposed,
    seasonal_survival,
    spawners,
)
from experiments.importers.synthesis.report.structure import Structure
from mse.arrays import Floats
from mse.contracts.schedules import Schedules
from mse.quotients import ratio

# Added to every count, so that an age with no fish still has a mean of its rates.
_TRACE = 1e-60


class Folded(NamedTuple):
    """From age 0, whatever the age at recruitment."""

    numbers: Floats
    """[year, sex, age]"""
    survival: Floats
    """[year, sex, age]"""
    f: Floats
    """[year, fleet]"""
    schedules: Schedules


def by_sex(model: Structure, values: Floats) -> Floats:
    """[..., morph, age] summed to [..., sex, age]."""
    return np.eye(model.sexes)[model.morph_sexes].T @ values


def fold(model: Structure, detail: Detail) -> Folded:
    """The same years, in one area and season."""
    numbers, gears = detail.numbers + _TRACE, detail.gears
    seasons = seasonal_survival(model, detail.natural_mortality, detail.f, gears.killed)
    alive = by_sex(model, numbers.sum(axis=2))
    start = alive[:, 0]
    survival, unfished = (
        (by_sex(model, (numbers * each).sum(axis=2)) / alive).prod(axis=1)
        for each in (seasons.survival, seasons.unfished_survival)
    )
    survival, unfished = np.maximum(survival, _TRACE), np.maximum(unfished, _TRACE)

    f, calendar = _yearly(model, detail.f)
    met = exposed(model, numbers, seasons) * calendar[..., None, None]
    killed = met * (gears.killed + _TRACE)
    landed, discarded = killed * (gears.landed + _TRACE), killed * (1 - gears.landed + _TRACE)

    def total(values: Floats) -> Floats:
        return by_sex(model, values.sum(axis=1))

    # The fleets share the year's mortality as they shared its catch.
    if model.pope:
        fishing, exposure = 1 - survival / unfished, np.sqrt(unfished)
    else:
        fishing, exposure = np.log(unfished / survival), ratio(1 - survival, -np.log(survival), 1)
    caught = total(killed) / (start * exposure)[:, None]
    all_caught = np.einsum("yf,yfxa->yxa", f, caught)
    stretch = ratio(fishing, np.where(all_caught > 1e-8, all_caught, 0), 1)[:, None]
    # A fishery late in the year meets fewer fish than its mortality implies. Weight makes it up.
    landed_weight = total(landed * gears.landed_weight) / total(landed) / stretch
    discard_weight = total(discarded * gears.discard_weight) / total(discarded) / stretch
    discards = bool((gears.landed < 1).any())

    spawn = by_sex(model, spawners(model, numbers, seasons) * detail.fecundity)
    at_spawning = survival**model.spawning_time
    fecundity = spawn / (start * at_spawning)
    # The program may count the year's recruits among its spawners, as we cannot. They are carried
    # by the fish of age 1, in the proportion of a steady stock.
    fecundity[..., 1] += (
        fecundity[..., 0] * at_spawning[..., 0] / (survival[..., 0] * at_spawning[..., 1])
    )
    fecundity[..., 0] = 0
    schedules = Schedules(
        natural_mortality=-np.log(unfished),
        weight=by_sex(model, numbers[:, 0].sum(axis=1) * detail.weight) / start,
        fecundity=fecundity,
        selectivity=np.where(caught > 1e-30, caught * stretch, 0),
        catch_weight=landed_weight,
        landed=np.minimum(total(killed * gears.landed) / total(killed), 1) if discards else None,
        discard_weight=discard_weight if discards else None,
    )
    return Folded(by_sex(model, detail.numbers[:, 0].sum(axis=1)), survival, f, schedules)


def part(schedules: Schedules, rows: slice, youngest: int) -> Schedules:
    """Some years, from the age at recruitment."""
    return Schedules._make(
        None if each is None else np.ascontiguousarray(each[rows, ..., youngest:])
        for each in schedules
    )


def _yearly(model: Structure, f: Floats) -> tuple[Floats, Floats]:
    """Each fleet's F of the year, and its seasons' F for one unit of that."""
    lengths = model.season_weights
    yearly = np.einsum("ysf,s->yf", f, lengths)
    usual = ratio(f.sum(axis=0), yearly.sum(axis=0), 1 / lengths.sum())
    return yearly, ratio(f, yearly[:, None], usual)
