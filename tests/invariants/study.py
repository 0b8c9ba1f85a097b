"""A small experiment that a relation can alter and run, and the dice that draw one."""

import random
import tempfile
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from experiments import Experiment
from experiments.running.managing import manage
from mse import InputError, Streams
from operating_models import Replicate


class Refused(Exception):
    """The product would not run an experiment, and said why. That breaks no relation."""


@dataclass
class Study:
    """One operating model and one procedure, in the tables of an experiment file."""

    seed: int
    years: int
    first_year: int
    past_years: int
    stated: dict
    biology: dict | None = None
    weight_trend: float = 1.0
    """The last year's weights over those of ten years before."""
    catch: dict | None = None
    """By fleet, for each year of the history."""
    model: dict = field(default_factory=dict)
    procedure: dict = field(default_factory=dict)

    @property
    def start(self):
        return self.first_year + self.past_years

    @property
    def fleets(self):
        return self.stated.get("fleets", {})

    @property
    def directed(self):
        """The names of the fleets that fish to the TAC."""
        fixed = self.model.get("bycatch", {})
        return [n for n, each in self.fleets.items() if "bycatch_f" not in each and n not in fixed]

    def copy(self):
        return deepcopy(self)

    def fish_down(self, depletion):
        """In place of any other past."""
        self.catch = None
        self.stated.pop("f", None)
        self.stated |= {"b0": 1e4, "depletion": depletion}
        for fleet in self.fleets.values():
            fleet.pop("f", None)
            fleet.pop("catch_in_numbers", None)

    def stop_sampling(self):
        self.model["indices"], self.model["lengths"] = {}, {}

    def stock(self):
        return self.experiment().operating_models["om"].stock

    def experiment(self):
        with tempfile.TemporaryDirectory() as folder:
            model = {"stock": self._stock(Path(folder))} | self.model
            try:
                return Experiment(
                    seed=self.seed,
                    replicates=1,
                    years=self.years,
                    operating_models={"om": model},
                    procedures={"mp": self.procedure},
                )
            except ValidationError as error:
                # Any other is a slip of the generator's, which must not pass for a refusal.
                causes = [each.get("ctx", {}).get("error") for each in error.errors()]
                if all(isinstance(each, InputError) for each in causes):
                    raise Refused(str(causes[0])) from None
                raise

    def run(self, look=None, wanted=()):
        """Everything that a store would keep of the first replicate, by name."""
        experiment, streams = self.experiment(), Streams(self.seed, 0)
        try:
            replicate = Replicate(experiment.operating_models["om"], streams, self.years)
            truth = replicate.start().truth()
        except InputError as error:
            raise Refused(str(error)) from None
        record = manage(replicate, experiment.procedure_for("om", "mp"), streams, wanted, look)
        points = {name: getattr(truth, name) for name in ("b0", "bmsy", "fmsy", "msy")}
        points["first_depletion"] = truth.depletion
        return record.columns() | points | {"failure": record.first_failure}

    def _stock(self, folder):
        stock, years = {"stated": dict(self.stated)}, range(self.first_year, self.start)
        if self.catch:
            rows = zip(years, *self.catch.values(), strict=True)
            file = _table(folder / "catch.csv", self.catch, rows)
            stock["data"] = {"catch": {"file": file, "columns": list(self.catch)}}
        else:
            stock["stated"]["years"] = [years[0], years[-1]]
        if self.biology:
            stock["biology"] = biology = dict(self.biology)
            if self.weight_trend != 1:
                weight = biology["weight"]
                biology["weight"] = (
                    {sex: self._weights(folder / f"{sex}.csv", weight[sex]) for sex in weight}
                    if isinstance(weight, dict)
                    else self._weights(folder / "weight.csv", weight)
                )
        return stock

    def _weights(self, path, weight):
        first, last = self.biology["ages"]
        factors = np.linspace(1, self.weight_trend, 11).tolist()
        rows = [
            (self.start - 11 + row, *(factor * each for each in weight))
            for row, factor in enumerate(factors)
        ]
        return _table(path, range(first, last + 1), rows)


def _table(path, columns, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in [("year", *columns), *rows]))
    return str(path)


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def spread(self, low, high):
        """Evenly on the log scale."""
        return low * (high / low) ** self.random()

    def some(self, probability, **settings):
        """Each of these settings, with a probability."""
        return {name: value for name, value in settings.items() if self.chance(probability)}
