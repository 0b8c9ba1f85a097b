"""Simulating replicates of one operating model, and laying their results along a store's axes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.design.experiment import Experiment
from experiments.running.managing import manage
from experiments.store.layout import CELL, REPLICATE, Layout
from mse.contracts.world import World
from mse.procedure import Procedure
from mse.record import TRUE, Record
from mse.streams import Streams
from operating_models.replicate import Replicate, past_removals, references_of


class Block:
    """Replicates of one operating model. Each is drawn once, and then serves every procedure."""

    def __init__(self, experiment: Experiment, operating_model: str, layout: Layout) -> None:
        self._experiment, self._layout = experiment, layout
        self._model = experiment.operating_models[operating_model]
        self.first_projection_year = self._model.stock.observations.advice_year
        self._replicates: dict[int, Replicate] = {}

    def sheet(self, replicates: int) -> dict[str, NDArray[Any]]:
        """The variables of one cell, with a row for each replicate and nothing in it."""
        names = [name for name in self._layout.of(*CELL) if name != "complete"]
        return {name: self._layout.empty(name, replicates) for name in names}

    def simulate(
        self, procedure: Procedure, number: int, sheet: Mapping[str, NDArray[Any]], row: int
    ) -> Record:
        """Run one replicate, and fill a row with it. An older store may lack newer variables."""
        replicate, first_year = self._replicate(number), self._layout.first_year
        numbers: list[Any] = []
        look = (lambda seen: numbers.append(_numbers(seen))) if "numbers_at_age" in sheet else None
        streams = Streams(self._experiment.seed, number)
        record = manage(replicate, procedure, streams, sheet.keys(), look)

        past = replicate.history.years - first_year
        future = slice(replicate.years.start - first_year, replicate.years.stop - first_year)
        for name in TRUE.keys() & sheet.keys():
            sheet[name][row, past] = getattr(replicate.history, name)
        if "discards" in sheet:
            for name, values in past_removals(replicate).items():
                sheet[name][row, past] = values
        for name, values in record.columns().items():
            if name in sheet:
                sheet[name][row, future] = values
        if numbers and numbers[0] is not None:
            ages = np.searchsorted(self._layout.ages, replicate.ages)
            by_sex = np.reshape(numbers, (len(numbers), -1, len(ages)))
            sheet["numbers_at_age"][row, future][:, ages] = by_sex.sum(axis=1)
        # A message may hold a lone surrogate, from a file's name, which UTF-8 cannot store.
        sheet["first_failure"][row] = record.first_failure[:1000].encode(errors="replace").decode()
        return record

    def reference_points(self, replicates: Sequence[int]) -> dict[str, NDArray[Any]]:
        """The variables that do not depend on the procedure, [replicate]."""
        rows = [references_of(self._replicate(number)) for number in replicates]
        names = self._layout.of(*REPLICATE)
        return {name: np.array([row[name] for row in rows], dtype=float) for name in names}

    def _replicate(self, number: int) -> Replicate:
        if number not in self._replicates:
            streams = Streams(self._experiment.seed, number)
            self._replicates[number] = Replicate(self._model, streams, self._experiment.years)
        return self._replicates[number]


def _numbers(world: World) -> Any:
    return getattr(world.truth().forecast, "numbers", None)
