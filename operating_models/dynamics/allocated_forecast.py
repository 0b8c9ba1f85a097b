"""The coming year's catch, where each fleet has a share of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mse.arrays import Floats
from mse.population.equilibrium import Equilibrium
from mse.population.forecast import AgeForecast
from operating_models.dynamics.age_years import (
    Fishing,
    Rates,
    State,
    first_state,
    without_recruits,
    year_stepper,
)
from operating_models.dynamics.fishing_rate import fishing_rate
from operating_models.dynamics.reference_points import SteadyStock, as_one_fleet

_MOST_SWEEPS = 500


@dataclass(frozen=True, slots=True)
class AllocatedForecast:
    """The `Forecast` where fleets have shares of the catch."""

    as_one: AgeForecast
    rates: Rates
    fishing: Fishing
    steady: SteadyStock

    @property
    def numbers(self) -> Floats:
        """[class], as in the forecast of one fleet."""
        return self.as_one.numbers

    @property
    def rate_basis(self) -> Equilibrium:
        """What gives its fishing rates their meaning, with the shares of F at FMSY."""
        return self.as_one.equilibrium

    def with_numbers(self, numbers: Floats, /) -> "AllocatedForecast":
        """The same fishing, on other fish."""
        return replace(self, as_one=self.as_one.with_numbers(numbers))

    def catch_at(self, f: float, /) -> float:
        """The TAC that, once it is allocated, takes this F; under Pope, at most all of some age."""
        catch, state = self._fished(f)
        if self.fishing.pope:
            return catch / max(float((state.f[0] @ self.rates.selectivity[0]).max()), 1.0)
        if self.as_one.bycatch:
            mortality, weight = self.as_one.bycatch
            catch += float((self.numbers * mortality * weight * state.exposure[0]).sum())
        return catch

    def f_at_spr(self, spr: float, /) -> float:
        """With the shares of F that keep the allocation there."""
        if (f := self.steady.f_at_spr(spr)) == math.inf:
            raise ValueError(f"no fishing rate brings the SPR down to {spr} at this allocation")
        return f

    def biomass_at_spr(self, spr: float, /) -> float:
        """At equilibrium."""
        f = self.f_at_spr(spr)
        return self.steady.equilibrium(f).spawning_biomass(f)

    def f_at_m(self) -> float:
        """As for one fleet, with the shares of F that keep the allocation at that rate."""
        f, gear = self.as_one.f_at_m(), (self.rates.selectivity[0], self.rates.catch_weight[0])
        for _ in range(_MOST_SWEEPS):
            selectivity, weight = as_one_fleet(self._fished(f)[1].f[0] / f, *gear)
            before, f = f, replace(self.as_one, selectivity=selectivity, weight=weight).f_at_m()
            if abs(f - before) <= 1e-11 * f:
                return f
        raise ValueError("no fishing rate was found that equals M at this allocation")

    def _fished(self, f: float) -> tuple[float, State]:
        """The kernel takes a summed F. Any other rate's relation to it moves with the shares."""
        stock, selectivity = self.steady.stock, self.rates.selectivity[0]
        state = first_state(self.numbers, 1, len(selectivity), np.empty(0))
        fish = year_stepper(
            self.rates, without_recruits(1, 1), self.fishing._replace(by_effort=True), state
        )
        state.amount[0] = f
        catch = fish(0, 1)[0]
        for _ in range(_MOST_SWEEPS if f and stock.fishing_rate != "summed" else 0):
            if math.isclose(rate := fishing_rate(stock, state.f[0], selectivity), f, rel_tol=1e-13):
                break
            state.amount[0] *= f / rate
            catch = fish(0, 1)[0]
        return catch, state
