"""A stock in all its detail, by season, area and morph, and what a season does to it."""

from typing import NamedTuple

import numpy as np

from experiments.importers.synthesis.report.structure import Structure
from mse.arrays import Floats


class Gears(NamedTuple):
    """How the fleets fish. Each is [year, season, fleet, morph, age]."""

    killed: Floats
    """Selectivity, less the discards that live."""
    landed: Floats
    """The share of the fish killed."""
    landed_weight: Floats
    discard_weight: Floats


class Detail(NamedTuple):
    """Recruits that have yet to settle are counted from the start of the year. Until they settle
    they do not die, spawn or get caught."""

    numbers: Floats
    """[year, season, area, morph, age], at the start of the season."""
    natural_mortality: Floats
    """[year, season, area, morph, age], as a yearly rate."""
    weight: Floats
    """[year, morph, age], at the start of the year."""
    fecundity: Floats
    """[year, morph, age]"""
    f: Floats
    """[year, season, fleet], as a yearly rate, or under Pope's approximation the share caught."""
    gears: Gears


class SeasonalSurvival(NamedTuple):
    """What a season does to one fish. Each is [year, season, area, morph, age]."""

    survival: Floats
    unfished_survival: Floats
    exposure: Floats
    """Times a fleet's F and selectivity, its chance of being caught."""


def seasonal_survival(
    model: Structure, natural_mortality: Floats, f: Floats, killed: Floats
) -> SeasonalSurvival:
    """By the model's own catch equation."""
    in_area = np.eye(model.areas)[model.fleet_areas]
    fishing = np.einsum("ysfr,ysfma->ysrma", f[..., None] * in_area, killed)
    duration = model.durations[:, None, None, None]
    unfished = np.exp(-natural_mortality * duration)
    if model.pope:
        return SeasonalSurvival(
            unfished * np.maximum(1 - fishing, 1e-6), unfished, np.sqrt(unfished)
        )
    z = np.maximum(natural_mortality + fishing, 1e-30)
    return SeasonalSurvival(np.exp(-z * duration), unfished, -np.expm1(-z * duration) / z)


def exposed(model: Structure, numbers: Floats, seasons: SeasonalSurvival) -> Floats:
    """[year, season, fleet, morph, age]: the catch in numbers at an F and a selectivity of one."""
    return (numbers * seasons.exposure)[:, :, model.fleet_areas]


def spawners(model: Structure, numbers: Floats, seasons: SeasonalSurvival) -> Floats:
    """[year, morph, age]: the fish of all areas that are alive at the time of spawning."""
    season = model.spawning_season
    survival = seasons.survival[:, season] ** (model.spawning_delay / model.durations[season])
    alive: Floats = (numbers[:, season] * survival).sum(axis=1)
    return alive
