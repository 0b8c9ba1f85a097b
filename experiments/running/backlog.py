"""What a store still lacks, as tasks, and what became of them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from experiments.design.experiment import Experiment
from experiments.running.job import Task
from experiments.store.chunks import Cell, Chunks

_SECONDS_IN_A_TASK = 2.0
_LOSSES_TO_GIVE_UP = 3
_LOSSES_LISTED = 20
_BLOCKS_AT_ONCE = 100


def cells_of(experiment: Experiment) -> list[Cell]:
    """Each operating model under each procedure."""
    return [Cell(*pair) for pair in product(experiment.operating_models, experiment.procedures)]


def count_missing(chunks: Chunks, cell: Cell, replicates: int) -> list[int]:
    """How many of the first replicates are unfinished, in each block."""
    layout, counts = chunks.layout, []
    known = cell.operating_model in layout.operating_models and cell.procedure in layout.procedures
    step = _BLOCKS_AT_ONCE * layout.block_size
    for start in range(0, replicates, step):
        missing = np.ones(min(step, replicates - start), dtype=int)
        if known and (stored := range(start, min(start + len(missing), layout.replicates))):
            missing[: len(stored)] = ~chunks.finished(cell, stored)
        counts += np.add.reduceat(missing, range(0, len(missing), layout.block_size)).tolist()
    return counts


class Backlog:
    """The unfinished blocks of an experiment's cells."""

    def __init__(self, experiment: Experiment, chunks: Chunks) -> None:
        self._experiment, self._layout = experiment, chunks.layout
        self._missing = {
            cell: count_missing(chunks, cell, experiment.replicates)
            for cell in cells_of(experiment)
        }
        self.left = {cell: sum(counts) for cell, counts in self._missing.items()}
        """Replicates, by cell."""
        self.replicates_left = sum(self.left.values())
        self._losses: Counter[Cell] = Counter()
        self._causes: list[str] = []

    def tasks(self, seconds: Mapping[Cell, float | None]) -> Iterator[Task]:
        """All cells advance together, so a partial table is of use. Cheap procedures share a task.

        `seconds` is the cost of a replicate, where it is known.
        """
        experiment = self._experiment
        blocks = range(-(-experiment.replicates // self._layout.block_size))
        for block, model in product(blocks, experiment.operating_models):
            group: list[str] = []
            filled = 0.0
            for cell in (Cell(model, procedure) for procedure in experiment.procedures):
                count, each = self._missing[cell][block], seconds.get(cell)
                if not count or self._abandoned(cell):
                    continue
                cost = _SECONDS_IN_A_TASK if each is None else each * count
                if group and filled + cost > _SECONDS_IN_A_TASK:
                    yield Task(model, tuple(group), block)
                    group, filled = [], 0.0
                group.append(cell.procedure)
                filled += cost
            if group:
                yield Task(model, tuple(group), block)

    def settle(self, task: Task, lost: Mapping[str, str]) -> None:
        """Note how a task ended."""
        for cell in (Cell(task.operating_model, procedure) for procedure in task.procedures):
            if cell.procedure not in lost:
                self.left[cell] -= self._missing[cell][task.block]
                self.replicates_left -= self._missing[cell][task.block]
                continue
            self._losses[cell] += 1
            replicates = self._layout.block(task.block)
            if len(self._causes) < _LOSSES_LISTED:
                span = f"{replicates[0]} to {min(replicates.stop, self._experiment.replicates) - 1}"
                self._causes.append(f"{cell}, replicates {span}: {lost[cell.procedure]}")

    def losses(self) -> list[str]:
        """A line for each block that could not be finished."""
        unlisted = self._losses.total() - len(self._causes)
        return [
            *self._causes,
            *([f"and {unlisted:,} more blocks"] if unlisted else []),
            *(
                f"{cell}: given up, as no block finished"
                for cell in self.left
                if self._abandoned(cell)
            ),
        ]

    def _abandoned(self, cell: Cell) -> bool:
        """A plug-in that always kills or hangs would otherwise do so twice in every block."""
        untouched = self.left[cell] == self._experiment.replicates
        return untouched and self._losses[cell] >= _LOSSES_TO_GIVE_UP
