"""A made-up program, whose file lists the arguments of `history` for each draw."""

import json
from pathlib import Path

import numpy as np
import pytest

from experiments.importers import formats
from experiments.stocks.imported import cache
from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.given_history import GivenHistory, GivenIndex, Reported
from mse.contracts.observations import Index
from mse.contracts.schedules import Schedules
from mse.errors import InputError
from mse.population.stock_recruit import BevertonHolt


def history(r0=1000.0, f=0.1, last=2020, oldest=8, fleet="trawl", series=None, miss=0.0, **more):
    """Recruitment is r0 in every year, and M is 0.3. `series` has each index's last year."""
    years, ages = np.arange(2001, last + 1), np.arange(1, oldest + 1)
    weight, mature = 0.5 * ages, (ages >= 3) * 1.0
    numbers = [r0 * np.exp(-0.3 * (ages - 1.0))]
    numbers[0][-1] /= 1 - np.exp(-0.3)
    for _ in years:
        alive = numbers[-1] * np.exp(-0.3 - f)
        numbers.append(np.array([r0, *alive[:-2], alive[-2:].sum()]))
    numbers = np.array(numbers)
    spawning, ones = numbers[:-1] @ (weight * mature), np.ones((1, 1, oldest))
    indices = {
        name: GivenIndex(
            observed=Index(
                years=years[years <= end],
                values=(numbers[:-1] @ weight * np.exp(0.1 * (-1.0) ** years))[years <= end],
                cv=np.full((years <= end).sum(), 0.2),
            ),
            process=IndexProcess(catchability=1.0, sd=0.0, selectivity=ones[0]),
        )
        for name, end in (series or {"survey": last}).items()
    }
    return GivenHistory(
        years=years,
        ages=ages,
        fleets=(fleet,),
        numbers=numbers[:, None],
        f=np.full((len(years), 1), f),
        schedules=Schedules(
            0.3 * ones, weight * ones, weight * mature * ones, ones[None], weight * ones[None]
        ),
        stock_recruit=BevertonHolt(r0=r0, b0=spawning[0], steepness=0.9),
        recruitment_sd=0.3,
        indices=indices,
        reported=Reported(spawning_biomass=spawning * (1 + miss)),
        **{name: tuple(each) if isinstance(each, list) else each for name, each in more.items()},
    )


class Program:
    history = staticmethod(history)

    def __init__(self):
        self.reads = []

    def write(self, name, *draws, **settings):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(json.dumps(draws or [settings]))
        return name

    def read(self, path) -> list:
        self.reads.append(path.name)
        if not path.read_text():
            raise InputError(f"{path}: it is empty")
        return [history(**each) for each in json.loads(path.read_text())]


@pytest.fixture
def program(tmp_path, monkeypatch):
    """With an empty working folder, and an empty cache in its folder `cache`."""
    program = Program()
    kind = formats.OutputFormat(
        lambda path: path if path.suffix == ".fit" and path.is_file() else None,
        program.read,
        "a made-up fit",
        lambda path: path.parent.glob("beside.txt"),
    )
    monkeypatch.setattr(formats, "OUTPUTS", (kind, *formats.OUTPUTS))
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.chdir(tmp_path)
    return program
