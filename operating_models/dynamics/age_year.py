"""What can be seen of one year of an age-structured stock, once it has been fished."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess, IndexProcess, LengthProcess
from mse.contracts.schedules import Schedules
from operating_models.dynamics.age_years import Rates, State, surveyed
from operating_models.dynamics.contract import Removal


class AgeYear:
    """A `FishedYear` of the history or of the projection."""

    def __init__(
        self, fleets: tuple[str, ...], schedules: Schedules, rates: Rates, state: State, row: int
    ) -> None:
        self._fleets, self._schedules, self._rates = fleets, schedules, rates
        self._state, self._row = state, row

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """The biomass that an index sees this year."""
        return surveyed(*self._survey(process), self._row) ** process.power

    def surveyed_in(self, process: IndexProcess, rows: Iterable[int], /) -> list[float]:
        """The same in other years, with this year's gear."""
        survey = self._survey(process)
        return [surveyed(*survey, row) ** process.power for row in rows]

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """The fish, [class], from which a fleet's or a survey's sample is taken this year."""
        state, row = self._state, self._row
        if isinstance(process, LengthProcess) and process.discards_of:
            return self.discarded_numbers(process.discards_of)
        if source not in self._fleets:
            return state.numbers[row] * self._gear(process) * state.survival[row] ** process.timing
        fleet = self._fleets.index(source)
        return state.numbers[row] * (state.f[row, fleet] * self._seen(fleet)) * state.exposure[row]

    def discarded_numbers(self, source: str, /) -> Floats:
        """The fish, [class], that a fleet discards and that die."""
        return self._killed()[1][self._fleets.index(source)]

    def removals(self, measure: Removal, /) -> Floats:
        """[fleet]: tonnes landed, tonnes of dead discards, or thousands of fish landed."""
        landed, discarded = self._killed()
        if measure == "numbers":
            return landed.sum(axis=1)
        fish, weight = landed, self._schedules.catch_weight
        if measure == "discards":
            own = self._schedules.discard_weight
            fish, weight = discarded, weight if own is None else own
        return (fish * self._now(weight).reshape(fish.shape)).sum(axis=1)

    def _survey(self, process: IndexProcess) -> tuple[Floats, Floats, Floats, Floats, float]:
        state, gear = self._state, self._gear(process)
        if process.scaling is not None:
            gear = gear * process.scaling.ravel()
        weights = self._rates.fecundity if process.spawning else self._rates.weight
        if process.in_numbers:
            weights = _ones(len(gear))[None]
        if process.as_caught:
            return state.numbers, state.exposure, gear, weights, 1.0
        return state.numbers, state.survival, gear, weights, float(process.timing)

    def _killed(self) -> tuple[Floats, Floats]:
        """[fleet, class], landed and discarded."""
        state, row, share = self._state, self._row, self._schedules.landed
        f = state.f[row, :, None] * self._now(self._rates.selectivity)
        dead = f * state.numbers[row] * state.exposure[row]
        landed = dead if share is None else dead * self._now(share).reshape(dead.shape)
        return landed, dead - landed

    def _seen(self, fleet: int) -> Floats:
        """A fleet's CPUE and samples are of what it lands, unless it lands nothing."""
        selectivity = self._now(self._rates.selectivity)[fleet]
        if self._schedules.landed is None:
            return selectivity
        landed = selectivity * self._now(self._schedules.landed)[fleet].ravel()
        return landed if landed.any() else selectivity

    def _gear(self, process: IndexProcess | AgeProcess) -> Floats:
        if process.fleet:
            return self._seen(self._fleets.index(process.fleet))
        if process.selectivity is None:
            return _ones(self._state.numbers.shape[1])
        return process.selectivity.ravel()

    def _now(self, schedule: Floats) -> Floats:
        return schedule[self._row] if self._row < len(schedule) else schedule[-1]


@cache
def _ones(classes: int) -> Floats:
    return np.ones(classes)
