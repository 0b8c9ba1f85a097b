"""What a worker does with one task: finish a block of the store, for some procedures."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.design.experiment import Experiment
from experiments.running.block import Block
from experiments.running.errors import HopelessError
from experiments.running.job import Task
from experiments.running.watchdog import this_process, watchdog
from experiments.store.chunks import Cell, Chunks, DamagedError
from experiments.store.layout import CELL, REPLICATE
from experiments.store.lease import RUNNING, Lease
from mse.procedure import Procedure
from mse.record import REFERENCE_POINTS, Record

SECONDS_BETWEEN_SAVES = 5.0
_DEATHS_ALLOWED = 2
_FIRST_FITS, _FIRST_REPLICATES = 20, 3


class Work(NamedTuple):
    """What all tasks of a run share, as a worker holds it."""

    experiment: Experiment
    chunks: Chunks
    lease: Lease
    timeout: float | None
    keep_going: bool
    runner: tuple[str, int]
    """The process of the run itself, which a worker on one of its threads must never end."""

    def perform(self, task: Task) -> dict[str, str]:
        """Do what the store lacks, so a task can be repeated. Gives the cause of each loss."""
        block = Block(self.experiment, task.operating_model, self.chunks.layout)
        lost = {}
        for procedure in task.procedures:
            try:
                _Attempt(self, block, Cell(task.operating_model, procedure), task.block).finish()
            except _LostError as error:
                lost[procedure] = str(error)
        return lost


class _LostError(Exception):
    """This block cannot be finished, but others may be."""


class _Attempt:
    """One procedure in one block.

    While it runs, a note in the store counts the attempts. A note that is found belongs to a worker
    that died here, which puts the blame on this block and on none that was only waiting its turn.
    """

    def __init__(self, work: Work, block: Block, cell: Cell, number: int) -> None:
        self._work, self._block, self._cell, self._number = work, block, cell, number
        self._chunks, layout = work.chunks, work.chunks.layout
        self._replicates = layout.block(number)
        model = layout.operating_models.index(cell.operating_model)
        self._note = f"{RUNNING}/{model}-{layout.procedures.index(cell.procedure)}-{number}"
        self._checked_first_fits = work.keep_going

    def finish(self) -> None:
        place = self._chunks.place
        finished = self._chunks.finished(self._cell, self._replicates)
        asked = self._work.experiment.replicates
        missing = [r for r, done in zip(self._replicates, finished, strict=True) if not done]
        missing = [number for number in missing if number < asked]
        if not missing:
            return
        self._work.lease.check()
        deaths = len(place.read(self._note) or b"")
        if deaths >= _DEATHS_ALLOWED:
            limit = self._work.timeout
            slow = f", or was ended for taking over {limit:g} s on a replicate" if limit else ""
            raise _LostError(f"twice its worker died{slow}")
        place.jot(self._note, b"x" * (deaths + 1))
        try:
            self._simulate(missing, fresh=not finished.any())
        finally:
            with suppress(OSError):
                place.remove(self._note)

    def _simulate(self, missing: list[int], fresh: bool) -> None:
        """Saves on the way, so that a kill costs seconds however slow the block."""
        procedure = self._work.experiment.procedure_for(*self._cell)
        sheet, saved, last_save = self._block.sheet(len(missing)), 0, time.monotonic()
        limit = None if self._work.runner == this_process() else self._work.timeout
        with watchdog(limit) as still_going:
            for row, number in enumerate(missing):
                still_going()
                with _blamed_on(f"replicate {number}"):
                    record = self._block.simulate(procedure, number, sheet, row)
                if not self._checked_first_fits and self._all_failed(procedure, record):
                    self._check_first_fits(procedure, still_going)
                if number == missing[-1] or time.monotonic() > last_save + SECONDS_BETWEEN_SAVES:
                    still_going()
                    if not saved:
                        self._prepare(fresh and len(self._replicates) > row + 1)
                    rows = slice(saved, row + 1)
                    self._save(missing[rows], {name: each[rows] for name, each in sheet.items()})
                    saved, last_save = row + 1, time.monotonic()
                    if number != missing[-1]:
                        self._chunks.place.jot(self._note, b"x")

    def _prepare(self, clear: bool) -> None:
        """Write the reference points, for the whole chunk, so that tasks that share it agree."""
        chunks, cell, replicates = self._chunks, self._cell, self._replicates
        with _blamed_on("the operating model"):
            points = None if self._has_shared() else self._block.reference_points(replicates)
        self._work.lease.check()
        if points:
            chunks.write(cell, list(replicates), points)
        if clear:
            # A partial write reads the chunk first, and a power cut may have left half of one.
            chunks.discard(cell, self._number, chunks.layout.of(*CELL))

    def _has_shared(self) -> bool:
        names, read = self._chunks.layout.of(*REPLICATE), self._chunks.read
        try:
            found = {name: read(name, self._cell, self._replicates) for name in names}
        except DamagedError:
            return False
        written = (self._chunks.key(name, self._cell, self._number) for name in names)
        # A stock without ages has NaN for its generation time.
        complete = not any(np.isnan(found[name]).any() for name in REFERENCE_POINTS)
        return complete and all(map(self._chunks.place.exists, written))

    def _save(self, replicates: list[int], values: dict[str, NDArray[Any]]) -> None:
        self._work.lease.check()
        complete = np.ones(len(replicates), dtype=bool)
        self._chunks.write(self._cell, replicates, values | {"complete": complete})

    def _all_failed(self, procedure: Procedure, record: Record) -> bool:
        first = self._block.first_projection_year
        due = range(first, first + self._work.experiment.years, procedure.interval)
        return all(year in record.failures for year in due)

    def _check_first_fits(self, procedure: Procedure, still_going: Callable[[], None]) -> None:
        """Every block judges by the same replicates, so the verdict does not hang on the order."""
        self._checked_first_fits = True
        experiment, sheet = self._work.experiment, self._block.sheet(1)
        fits = math.ceil(experiment.years / procedure.interval)
        count = max(_FIRST_REPLICATES, math.ceil(_FIRST_FITS / fits))
        if count > experiment.replicates:
            return
        for number in reversed(range(count)):
            still_going()
            with _blamed_on(f"replicate {number}"):
                record = self._block.simulate(procedure, number, sheet, 0)
            if not self._all_failed(procedure, record):
                return
        raise HopelessError(
            f"{self._cell} failed in every one of its first {count * fits} fits, so the run was "
            f"stopped. Replicate 0, {record.first_failure}\n"
            "`mse replay` shows the traceback; --keep-going runs on regardless."
        )


@contextmanager
def _blamed_on(what: str) -> Iterator[None]:
    """What the loop does not catch, such as a recruitment process that raises, costs the block."""
    try:
        yield
    except (Exception, SystemExit) as error:
        raise _LostError(f"{what} failed with {type(error).__name__}: {error}") from None
