"""Given histories whose arrays come from the plain model."""

from dataclasses import replace

import numpy as np

from mse.contracts.given_history import GivenHistory
from mse.contracts.schedules import Schedules
from mse.population.stock_recruit import CURVES

YEARS = np.arange(2000, 2012)
PAST_F = np.linspace(0.02, 0.12, 12)
COUNTED = "landings", "dead_catch", "with_bycatch"
FLEETS = ("seine", "trawl", "shrimp")


def curve_of(plain):
    own = {
        "constant": {},
        "hockey_stick": {"breakpoint": plain.breakpoint},
        "shepherd": {"steepness": plain.fish.steepness, "shape": plain.shape},
        "survival": {"steepness": plain.fish.steepness, "shape": plain.shape},
        "ricker_power": {"steepness": plain.fish.steepness, "shape": plain.shape},
    }.get(plain.curve, {"steepness": plain.fish.steepness})
    return CURVES[plain.curve](r0=plain.fish.r0, b0=plain.b0, **own)


def schedules_of(plain):
    fecundity = (
        [plain.eggs, 0 * plain.eggs] if plain.fish.sexes == 2 else [plain.female * plain.eggs]
    )
    return Schedules(
        natural_mortality=plain.fish.m[None],
        weight=plain.fish.weight[None],
        fecundity=np.array([fecundity]),
        selectivity=plain.deadly[None],
        catch_weight=plain.landed_weight[None],
        landed=(plain.contact * plain.retention / plain.deadly)[None],
        discard_weight=plain.discard_weight[None],
    )


def given(plain, deviations=None, noise=None, **fields):
    deviations = np.zeros(12) if deviations is None else deviations
    numbers, f, _ = plain.live(deviations, summed_f=PAST_F, noise=noise)
    history = GivenHistory(
        years=YEARS,
        ages=plain.fish.ages,
        fleets=FLEETS,
        numbers=numbers,
        f=f,
        schedules=schedules_of(plain),
        stock_recruit=curve_of(plain),
        recruitment_sd=0.4,
        spawning_time=plain.spawning_time,
        female_fraction=plain.female,
        catch_equation="pope" if plain.pope else "baranov",
        catch_counts=COUNTED[2 if plain.counts_bycatch else plain.counts_discards],
        fishing_rate=plain.rate,
        bycatch_f=np.where(plain.bycatch > 0, plain.bycatch, np.nan)
        if plain.bycatch.any()
        else None,
    )
    return replace(history, **fields)
