"""One replicate of the truth, as the loop meets it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.world import Outcome
from mse.errors import InputError, choices
from operating_models.dynamics.contract import BiomassKind, TrueStock
from operating_models.model import OperatingModel
from operating_models.sampling.ages import AgeSampler
from operating_models.sampling.indices import IndexSampler
from operating_models.sampling.lengths import LengthSampler
from operating_models.sampling.removals import Removals


class Simulation:
    """A stock, the fleets that fish it, and the data that come from both."""

    def __init__(
        self,
        model: OperatingModel,
        stock: TrueStock,
        *,
        past_catch: Floats,
        implementation: Sequence[float],
        reporting: Sequence[float],
        indices: Mapping[str, IndexSampler],
        ages: Mapping[str, AgeSampler],
        lengths: Mapping[str, LengthSampler],
        removals: Removals,
    ) -> None:
        real = model.stock.observations
        self._stock, self._dynamics, self._fleets = stock, stock.future(), real.fleets
        self._implementation, self._reporting = implementation, reporting
        self._least = model.implementation.unavoidable
        self._most = model.implementation.capacity or math.inf
        kinds: dict[str, Mapping[str, Any]] = {"indices": indices, "ages": ages, "lengths": lengths}
        self._sources = [
            (kind, name, sampler, sampler.history.copy())
            for kind, samplers in kinds.items()
            for name, sampler in samplers.items()
        ]
        room = np.zeros((len(reporting), len(real.fleets)))
        self._catch = np.concatenate([past_catch, room])
        self._removals = removals
        self._removed = {k: np.concatenate([past, room]) for k, past in removals.history.items()}
        self._totals: tuple[float, float] | None = None
        self._first, self._start = int(real.years[0]), real.advice_year
        self._year = self._start

    def observe(self) -> Observations:
        """A copy of the data that have been reported by now. A series begins with its first."""
        year, rows, removed = self._year, self._year - self._first, self._removed
        found: dict[str, Any] = {"indices": {}, "ages": {}, "lengths": {}}
        for kind, name, sampler, series in self._sources:
            if source := sampler.reported(series, year):
                found[kind][name] = source
        return Observations(
            years=np.arange(self._first, year),
            catch=self._catch[:rows].copy(),
            fleets=self._fleets,
            indices=found["indices"],
            ages=found["ages"],
            lengths=found["lengths"],
            discards=removed["discards"][:rows].copy() if "discards" in removed else None,
            catch_numbers=removed["numbers"][:rows].copy() if "numbers" in removed else None,
            biology=self._stock.biology(year),
        )

    def truth(self) -> Estimate:
        """The true state and reference points."""
        return self._dynamics.truth()

    def removals(self) -> tuple[float, float] | None:
        """The true landings and dead discards of the year just fished, if it can have discards."""
        return self._totals

    def biomass(self, kind: BiomassKind) -> Floats:
        """True "spawning", "total" or "vulnerable" biomass at the start of each year until now.

        It begins with the history, and ends with the year that is about to be fished.
        """
        if kind not in (kinds := get_args(BiomassKind)):
            raise InputError(f"there is no biomass of kind {kind!r}. {choices(kind, kinds)}")
        return self._dynamics.biomass(kind)

    def advance(self, tac: float, /) -> Outcome:
        """Fish for a year under a TAC, sample it, and move to the start of the next."""
        year, dynamics = self._year, self._dynamics
        sought = tac * self._implementation[year - self._start]
        if not self._least <= sought <= self._most:
            sought = max(self._least, min(sought, self._most))
        outcome, by_fleet = dynamics.fish(sought)
        reporting = self._reporting[year - self._start]
        self._catch[year - self._first] = by_fleet if reporting == 1 else by_fleet * reporting
        if self._removed:
            for measure, fleets in self._removals.reporters.items():
                true = dynamics.removals(measure)
                self._removed[measure][year - self._first] = true * fleets * reporting
            self._totals = self._removals.totals(dynamics)
        for _, _, sampler, series in self._sources:
            sampler.sample(year, dynamics, series)
        dynamics.advance()
        self._year += 1
        return outcome
