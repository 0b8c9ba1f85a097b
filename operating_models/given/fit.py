"""Another program's fit, in the place of one of our own."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from mse.contracts.fitted_stock import AgeStructuredStock, Unpublished
from mse.contracts.given_history import GivenHistory
from mse.contracts.observations import Observations
from mse.errors import InputError
from operating_models.given.guard import AGREEMENT, compare, unlike_benchmarks
from operating_models.given.oddities import Oddity, oddities
from operating_models.given.stock import stock_of


class GuardError(InputError):
    """Our dynamics do not give an assessment's own figures, or those are most unlikely."""


class GivenFit:
    """A `FittedStock` of one estimate, so every draw is the same stock.

    Unless `guard` is off, it is refused where our figures are too far from its assessment's.
    """

    def __init__(self, history: GivenHistory, *, guard: bool = True) -> None:
        self.history, self._stock = history, stock_of(history)
        self.comparisons = tuple(compare(self._stock, history.reported))
        folded = bool(history.folded)
        if guard and (misses := [str(c) for c in self.comparisons if c.is_refused(folded=folded)]):
            raise GuardError(
                f"by our dynamics, {'; '.join(misses)}. The model has some feature that was not "
                "understood."
            )
        if guard and (slips := self._odd("refusal")):
            raise GuardError(f"{'; and '.join(slips)}.")
        self.unpublished = Unpublished(
            ages=_samples(history.age_samples, real=False),
            lengths=_samples(history.length_samples, real=False),
        )
        self.observations = Observations(
            years=history.years,
            catch=np.array(self._stock.past_catch),
            fleets=history.fleets,
            indices={name: each.observed for name, each in history.indices.items()},
            ages=_samples(history.age_samples, real=True),
            lengths=_samples(history.length_samples, real=True),
            biology=self._stock.biology,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was folded, changed or left out, and how the future will be unlike the past."""
        notes = (*self.history.notes, *self._odd("note"))
        if not (folded := self.history.folded):
            return notes
        note = (
            f"Folded into one area and year: {', '.join(folded)}. The past is the assessment's, "
            "but the future has no movement, local depletion or seasons."
        )
        return note, *notes

    @property
    def doubts(self) -> tuple[str, ...]:
        """Each of our figures that is not the assessment's, a future unlike its B0, and slips."""
        doubts = [
            f"by our dynamics, {each}" for each in self.comparisons if abs(each.miss) > AGREEMENT
        ]
        if self.history.benchmark:
            doubts += unlike_benchmarks(self._stock)
        return *doubts, *self._odd("refusal"), *self._odd("doubt")

    @cached_property
    def _oddities(self) -> tuple[Oddity, ...]:
        return tuple(oddities(self.history, self._stock))

    def _odd(self, gravity: str) -> list[str]:
        return [each.words for each in self._oddities if each.gravity == gravity]

    def draw(self, generator: np.random.Generator, /) -> AgeStructuredStock:
        """The fitted stock."""
        return self._stock


def _samples(given: Mapping[str, tuple[Any, object]], *, real: bool) -> dict[str, Any]:
    """Those that have their proportions, or those that have only a calendar."""
    return {k: each for k, (each, _) in given.items() if np.isnan(each.proportions).any() != real}
