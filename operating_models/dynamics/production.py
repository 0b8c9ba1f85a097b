"""A stock that is one pool of biomass."""

import math

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, IndexProcess, ProductionStock
from mse.contracts.world import Outcome
from mse.population.production import BiomassForecast, reference_points

# The history's catch was really taken, whatever limit the future has.
_NO_LIMIT = 20.0


class ProductionDynamics:
    """A year's deviation is the process error in the biomass that starts it."""

    def __init__(self, stock: ProductionStock, *, deviations: Floats, max_f: float) -> None:
        self._model, self._catch_share, self._max_f = stock.model, stock.catch_share, max_f
        self._reference_points = reference_points(stock.model)
        self._deviations: list[float] = deviations.tolist()
        self._biomass: list[float] = stock.history.spawning_biomass.tolist()
        self._unfished = [stock.model.b0]
        for deviation in stock.history.recruitment_deviation[1:].tolist():
            self._leave_unfished(deviation)
        self._year = -1
        self._fish(float(stock.history.catch[-1]), _NO_LIMIT)
        self.advance()

    def truth(self) -> Estimate:
        """The state at the start of the year, in copies."""
        bmsy, fmsy, msy = self._reference_points
        return Estimate(
            spawning_biomass=self._biomass[-1],
            b0=self._model.b0,
            bmsy=bmsy,
            fmsy=fmsy,
            msy=msy,
            forecast=BiomassForecast(self._model, self._biomass[-1]),
            past_biomass=np.array(self._biomass[:-1]),
            dynamic_b0=self._unfished[-1],
        )

    def fish(self, catch: float, /) -> tuple[Outcome, Floats]:
        """Take as much of a catch as the maximum F allows. Also gives each fleet's part."""
        self._fish(catch, self._max_f)
        outcome = Outcome(
            spawning_biomass=self._biomass[-1],
            recruitment=math.nan,
            recruitment_deviation=self._deviations[self._year],
            catch=self._fished.catch,
            fishing_mortality=self._fished.fishing_mortality,
        )
        return outcome, outcome.catch * self._catch_share

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """All of it, at the start of the year."""
        return self._biomass[-1]

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """There are no fish of known age to sample."""
        return np.zeros(0)

    def advance(self) -> None:
        """Move to the start of the next year."""
        self._year += 1
        self._biomass.append(self._fished.next_biomass)
        self._leave_unfished(self._deviations[self._year])

    def _fish(self, catch: float, max_f: float) -> None:
        factor = math.exp(self._deviations[self._year + 1])
        self._fished = self._model.advance(self._biomass, catch, factor, max_f)

    def _leave_unfished(self, deviation: float) -> None:
        year = self._model.advance(self._unfished, 0.0, math.exp(deviation), _NO_LIMIT)
        self._unfished.append(year.next_biomass)
