"""Arrays for the tests of the layout."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

from experiments import load_stock
from experiments.importers.arrays.writing import write_arrays
from mse import Streams
from mse.contracts.fitted_stock import AgeProcess, IndexProcess, LengthProcess
from mse.contracts.given_history import GivenIndex
from mse.contracts.observations import AgeSamples, Index, LengthSamples
from mse.contracts.schedules import Outlook
from mse.population.lengths import Lengths
from mse.population.stock_recruit import HockeyStick, Ricker, Shepherd
from operating_models import OperatingModel, Replicate
from tests.numpy_fishery import random_fishery
from tests.operating_models.given.histories import YEARS, given

M, WEIGHT, MATURITY = 0.2, np.array([0.2, 0.6, 1.2, 2]), np.array([0, 0.5, 1, 1])
F = np.linspace(0.1, 0.6, 6)[:, None] * [0.2, 0.7, 1, 0.9]
RECRUITS = np.array([1000.0, 1400, 700, 900, 1200, 800])


def numbers_under(f):
    numbers = np.zeros((6, 4))
    numbers[:, 0], numbers[0, 1:] = RECRUITS, [700, 500, 900]
    for y in range(5):
        numbers[y + 1, 1:] = (left := numbers[y] * np.exp(-M - f[y]))[:-1]
        numbers[y + 1, -1] += left[-1]
    return numbers


NUMBERS = numbers_under(F)
SPAWNING = NUMBERS @ (WEIGHT * MATURITY)
CAUGHT = NUMBERS * F / (F + M) * (1 - np.exp(-F - M))


def small(**changes):
    """The least that will do. A change of None takes a variable out."""
    variables = {
        "numbers": (("year", "age"), NUMBERS.copy()),
        "natural_mortality": M,
        "fishing_mortality": (("year", "age"), F.copy()),
        "weight": ("age", WEIGHT),
        "maturity": ("age", MATURITY),
    } | changes
    return xr.Dataset(
        {name: each for name, each in variables.items() if each is not None},
        coords={"year": np.arange(2001, 2007), "age": [1, 2, 3, 4]},
    )


def full_history():
    """With every field other than its default."""
    plain = next(
        each
        for each in (random_fishery(seed, pope=False) for seed in range(99))
        if each.fish.sexes == 2 and each.bycatch.any() and each.female != 0.5 and each.spawning_time
    )
    history, rng = given(plain), np.random.default_rng(1)
    ages, rates, b0 = history.ages, history.schedules, plain.b0
    rates = rates._replace(m_before_spawning=np.full_like(rates.weight, 0.6))
    r0, by_age = plain.fish.r0, (2, len(ages))

    def shares(*shape, axis=-1):
        return (values := rng.uniform(0.1, 1, shape)) / values.sum(axis=axis, keepdims=True)

    def index(years, **process):
        values = rng.uniform(1, 2, (3, len(years)))
        return GivenIndex(
            observed=Index(years=years, values=values[0], cv=values[1] / 10),
            process=IndexProcess(catchability=1.0, sd=0.0, **process),
            expected=values[2],
        )

    gear = {"selectivity": shares(*by_age), "timing": 0.3}
    growing = np.array([1.0, 1.1, 1.2])[:, None, None]
    return given(
        plain,
        past_stock_recruit=tuple(
            Ricker(r0=r0 * level, b0=b0 * level, steepness=0.9) for level in [1] * 6 + [0.8] * 6
        ),
        recruitment_autocorrelation=0.3,
        survival_sd=0.1,
        survival_gives="median",
        schedules=rates,
        f_before_spawning=np.where(YEARS[:, None, None, None] < 2005, 0.9, plain.spawning_time)
        * np.ones_like(rates.selectivity),
        plus_group_from_catch=True,
        fecundity_power=1.3,
        catch_counts="landings",
        fishing_rate=(int(ages[2]), int(ages[4])),
        in_numbers=("trawl",),
        unfished_numbers=history.numbers[0] * 1.2,
        future=Outlook(
            schedules=rates._replace(weight=rates.weight * growing, landed=rates.landed * 0.9),
            f_share=np.array([[0.5, 0.5, 0], [0.25, 0.75, 0]]),
            stock_recruit=HockeyStick(r0=r0, b0=b0, breakpoint=0.3, floor=0.1),
        ),
        benchmark=Outlook(
            schedules=rates._replace(
                natural_mortality=rates.natural_mortality * 1.1,
                m_before_spawning=rates.m_before_spawning / 2,
            ),
            f_share=np.array([[0.75, 0.25, 0]]),
            stock_recruit=Shepherd(r0=r0, b0=b0, steepness=0.7, shape=1.2),
            bycatch_f=history.bycatch_f / 2,
        ),
        indices={
            "acoustic": index(YEARS[::3], **gear, in_numbers=True, scaling=shares(*by_age)),
            "cpue": index(YEARS[4:], fleet="trawl", as_caught=True, creep=0.02, power=0.8),
            "eggs": index(YEARS[-2:], **gear, spawning=True),
        },
        age_samples={
            "seine": (
                AgeSamples(
                    years=YEARS[2:5],
                    ages=ages[1:-1],
                    proportions=shares(3, 1, len(ages) - 2),
                    sample_sizes=np.array([20, np.nan, 40]),
                ),
                AgeProcess(sd=0.3, ageing_error=shares(len(ages), len(ages))),
            ),
            "acoustic": (
                AgeSamples(
                    years=YEARS[::3],
                    ages=ages,
                    proportions=np.full((4, *by_age), np.nan),
                    sample_sizes=np.full(4, np.nan),
                ),
                AgeProcess(
                    sample_size=200, effective_size=50, stated_size=9, **gear, fleet="seine"
                ),
            ),
        },
        lengths=Lengths(
            bins=np.arange(10.0, 60, 10),
            at_age=shares(*by_age, 5),
            gears={"trawl": shares(2, 5)},
            discards={"seine": shares(2, 5)},
        ),
        length_samples={
            name: (
                LengthSamples(
                    years=YEARS[-2:],
                    bins=bins,
                    proportions=shares(2, 2, 3, axis=(1, 2)),
                    sample_sizes=np.array([30.0, 60]),
                    discards_of=of,
                ),
                LengthProcess(sample_size=80, discards_of=of, at_age=shares(*by_age, 5)),
            )
            for name, of, bins in [
                ("trawl", None, np.array([20.0, 30, 50])),
                ("seine_discards", "seine", np.array([10.0, 15, 20])),
            ]
        },
        draw_weight=0.25,
        folded=("4 seasons", "2 areas"),
        notes=("One.", "Två."),
    )


@cache
def with_everything():
    with tempfile.TemporaryDirectory() as folder:
        write_arrays(Path(folder) / "full.nc", lambda: [full_history()], "full")
        return xr.load_dataset(Path(folder) / "full.nc").drop_encoding()


def replicate_of(source, number=0):
    return Replicate(OperatingModel(stock=load_stock(source)), Streams(1, number), 3)
