"""One replicate of the truth, as the loop meets it."""

from collections.abc import Mapping

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.world import Outcome
from mse.population.life_history import Biology
from operating_models.dynamics.contract import Dynamics
from operating_models.sampling.ages import AgeSampler
from operating_models.sampling.indices import IndexSampler


class Simulation:
    """A stock, the fleets that fish it, and the data that come from both."""

    def __init__(
        self,
        *,
        real: Observations,
        dynamics: Dynamics,
        future_biology: Biology | None,
        implementation: Floats,
        reporting: Floats,
        indices: Mapping[str, IndexSampler],
        ages: Mapping[str, AgeSampler],
    ) -> None:
        self._real, self._dynamics, self._future_biology = real, dynamics, future_biology
        self._implementation, self._reporting = implementation.tolist(), reporting.tolist()
        self._indices, self._ages = indices, ages
        self._catch = np.concatenate([real.catch, np.zeros((len(reporting), len(real.fleets)))])
        self._start = self._year = real.advice_year

    def observe(self) -> Observations:
        """A copy of the data that have been reported by now."""
        real, year = self._real, self._year
        years = np.arange(self._start - len(real.years), year, dtype=np.int64)
        biology = real.biology if year == self._start else self._future_biology
        return Observations(
            years=years,
            catch=self._catch[: len(years)].copy(),
            fleets=real.fleets,
            indices={name: each.reported(year) for name, each in self._indices.items()},
            ages={name: each.reported(year) for name, each in self._ages.items()},
            biology=biology,
        )

    def truth(self) -> Estimate:
        """The true state and reference points."""
        return self._dynamics.truth()

    def advance(self, tac: float, /) -> Outcome:
        """Fish for a year under a TAC, sample it, and move to the start of the next."""
        elapsed = self._year - self._start
        outcome, by_fleet = self._dynamics.fish(tac * self._implementation[elapsed])
        self._catch[len(self._real.years) + elapsed] = by_fleet * self._reporting[elapsed]
        for index in self._indices.values():
            index.sample(self._year, self._dynamics)
        for ages in self._ages.values():
            ages.sample(self._year, self._dynamics)
        self._dynamics.advance()
        self._year += 1
        return outcome
