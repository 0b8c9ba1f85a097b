"""Chains that move side by side, and share one metric and one step size."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from estimators.inference.binding import bind
from estimators.inference.model import Model
from estimators.inference.sampling.metric import root_from_draws
from estimators.inference.sampling.nuts import (
    GRADIENTS,
    LOG_STEP,
    POSITION,
    WALLS,
    room_for,
    run_chain,
)
from mse.arrays import Floats

# Compiled code cannot be interrupted, so it comes back to Python after this many transitions.
_TRANSITIONS_A_CALL = 100


class Tuning(NamedTuple):
    """All that a sampler needs to carry on."""

    positions: Floats
    """[chain, x]"""
    root: Floats
    log_step: float


class Run(NamedTuple):
    """A stretch of every chain."""

    positions: Floats
    """[chain, draw, x]"""
    slopes: Floats
    """[chain, draw, x], in the space that the metric whitens."""
    record: Floats
    """[chain, draw, column]; the counts include the transitions that were thinned out."""


class Chains:
    """Each chain has its own generator and its own room, so threads cannot change its draws."""

    def __init__(
        self,
        model: Model,
        values: Floats,
        tuning: Tuning,
        generators: Sequence[np.random.Generator],
        threads: int | None,
    ) -> None:
        self.tuning, self.gradients = tuning, 0
        self._generators = generators
        self._targets = [
            (bind(type(model).likelihood, _own(model.data)), model.space(values))
            for _ in generators
        ]
        self._threads = min(threads or os.cpu_count() or 1, len(generators))

    def run(self, draws: int, thinning: int = 1, acceptance: float | None = None) -> Run:
        """Move every chain on. Given an acceptance to aim at, tune the step size meanwhile."""
        chains, size = self.tuning.positions.shape
        kept, record = np.zeros((chains, draws, 2, size)), np.zeros((chains, draws, WALLS + 1))
        gains = 2 / np.sqrt(np.arange(draws) + 4) if acceptance else np.zeros(draws)
        stop, stride = Event(), max(_TRANSITIONS_A_CALL // thinning, 1)

        def move(chain: int) -> None:
            room, log_step = room_for(self.tuning.root), self.tuning.log_step
            room.points[0, POSITION] = self.tuning.positions[chain]
            for first in range(0, draws, stride):
                if stop.is_set():
                    return
                rows = slice(first, first + stride)
                log_step = run_chain(
                    *self._targets[chain], room, self._generators[chain],
                    log_step, acceptance or 0.0, gains[rows],
                    thinning, kept[chain, rows], record[chain, rows],
                )  # fmt: skip

        with ThreadPoolExecutor(self._threads) as pool:
            try:
                list((pool.map if self._threads > 1 else map)(move, range(chains)))
            finally:
                stop.set()
        self.gradients += int(record[..., GRADIENTS].sum())
        self.tuning = self.tuning._replace(positions=kept[:, -1, 0].copy())
        if acceptance:
            settled = float(record[:, draws // 2 :, LOG_STEP].mean())
            self.tuning = self.tuning._replace(log_step=settled)
        return Run(kept[:, :, 0], kept[:, :, 1], record)

    def learn(self, run: Run) -> None:
        """Take the better metric."""
        self.tuning = self.tuning._replace(root=self.better_root(run))

    def better_root(self, run: Run) -> Floats:
        """The metric that suits a run that was made with the present one."""
        size = run.positions.shape[2]
        positions, slopes = run.positions.reshape(-1, size), run.slopes.reshape(-1, size)
        return root_from_draws(self.tuning.root, positions, slopes)


def _own(data: Any) -> Any:
    """A copy of every array that a likelihood could write to."""
    if isinstance(data, np.ndarray):
        return data.copy("K") if data.flags.writeable else data
    if isinstance(data, tuple):
        return getattr(type(data), "_make", tuple)(_own(each) for each in data)
    return data
