"""The methods that make an object an estimator or a rule. Built-in parts have no other door.

The loop gives each replicate its own copy of a part, so a part may remember what it likes.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, Self, runtime_checkable

import numpy as np

from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Index, Observations
from mse.streams import Streams


@dataclass(frozen=True, slots=True, kw_only=True)
class Context:
    """What a procedure knows of its own past."""

    year: int
    """The year that the advice is for."""
    last_tac: float
    """The TAC of the year before; at first, the last reported catch."""
    tacs: tuple[float, ...] = ()
    """Every TAC that the procedure has set, oldest first."""
    first: Estimate | None = None
    """The first estimate that converged."""
    previous: Estimate | None = None
    """The last estimate that converged."""
    last_observations: Observations | None = None
    """The data on which a rule last acted, which are old news to the one that is now asked."""
    last_assessed: Observations | None = None
    """The data on which the procedure's own rule last acted."""
    last_interim: Observations | None = None
    """The data on which its interim rule last acted."""
    interim_factor: float = 1.0
    """By which the interim rule has moved the TAC since the procedure's own rule last had news."""
    first_indices: Mapping[str, Index] | None = None
    """The indices as they stood at the first decision that had any, once that is past."""
    seed: int = 0
    """Seeds `generator`. The seed of the truth cannot be worked out from it."""

    @classmethod
    def at_first(cls, observations: Observations, *, seed: int = 0) -> Self:
        """The context of a procedure that has set no TAC yet."""
        last_catch = float(observations.total_catch[-1])
        return cls(year=observations.advice_year, last_tac=last_catch, seed=seed)

    def generator(self, process: str) -> np.random.Generator:
        """Random numbers for this replicate and year, the same for every procedure."""
        return Streams(self.seed, 0).generator(process, self.year)


@runtime_checkable
class Estimator(Protocol):
    """Assesses a stock from its data."""

    def estimate(self, observations: Observations, context: Context, /) -> Estimate:
        """The state of the stock at the start of `context.year`."""


@runtime_checkable
class TruthEstimator(Protocol):
    """Stands in for an assessment. Having this method is the only way to see the truth."""

    def estimate_from_truth(self, truth: Estimate, context: Context, /) -> Estimate:
        """An estimate made from the true state at the start of `context.year`."""


@runtime_checkable
class Rule(Protocol):
    """Sets the catch. One with `needs_estimate = True` is refused without an estimator."""

    def advise(
        self, estimate: Estimate | None, observations: Observations, context: Context, /
    ) -> Advice | float:
        """The TAC for `context.year`. `estimate` is None in a procedure with no estimator."""
