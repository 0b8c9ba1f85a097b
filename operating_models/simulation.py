"""One replicate of the truth, as the loop meets it."""

import math
from collections.abc import Mapping, Sequence
from typing import get_args

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Index, Observations
from mse.contracts.world import Outcome
from mse.errors import InputError, choices
from operating_models.dynamics.contract import BiomassKind, TrueStock
from operating_models.model import OperatingModel
from operating_models.sampling.ages import AgeSampler
from operating_models.sampling.indices import IndexSampler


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
    ) -> None:
        real = model.stock.observations
        self._stock, self._dynamics, self._fleets = stock, stock.future(), real.fleets
        self._implementation, self._reporting = implementation, reporting
        self._least = model.implementation.unavoidable
        self._most = model.implementation.capacity or math.inf
        self._indices = [(name, each, each.history.copy()) for name, each in indices.items()]
        self._ages = [(name, each, each.history.copy()) for name, each in ages.items()]
        self._catch = np.concatenate([past_catch, np.zeros((len(reporting), len(real.fleets)))])
        self._first, self._start = int(real.years[0]), real.advice_year
        self._year = self._start

    def observe(self) -> Observations:
        """A copy of the data that have been reported by now. A series begins with its first."""
        year, indices, ages = self._year, {}, {}
        for name, _, series in self._indices:
            if rows := series.reported(year):
                indices[name] = Index(years=rows[0], values=rows[1], cv=rows[2])
        for name, sampler, series in self._ages:
            if samples := sampler.reported(series, year):
                ages[name] = samples
        return Observations(
            years=np.arange(self._first, year),
            catch=self._catch[: year - self._first].copy(),
            fleets=self._fleets,
            indices=indices,
            ages=ages,
            biology=self._stock.biology(year),
        )

    def truth(self) -> Estimate:
        """The true state and reference points."""
        return self._dynamics.truth()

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
        for _, index, series in self._indices:
            index.sample(year, dynamics, series)
        for _, ages, series in self._ages:
            ages.sample(year, dynamics, series)
        dynamics.advance()
        self._year += 1
        return outcome
