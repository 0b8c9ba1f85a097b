"""An age-structured stock with a plus group, fished by Baranov's equation."""

import math

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, AgeStructuredStock, IndexProcess
from mse.contracts.world import Outcome
from mse.kernels.ageing import grow_older
from mse.kernels.baranov import baranov_catch, solve_baranov
from mse.population.equilibrium import Equilibrium
from mse.population.forecast import AgeForecast


class AgeStructuredDynamics:
    """The fleets keep their shares of F, so together they have one selectivity."""

    def __init__(
        self,
        stock: AgeStructuredStock,
        *,
        fleets: tuple[str, ...],
        weight: Floats,
        reference_weight: Floats,
        deviations: Floats,
        max_f: float,
    ) -> None:
        biology = stock.biology
        self._stock, self._fleets, self._max_f = stock, fleets, max_f
        self._sexes, self._recruit_age = biology.sexes, int(biology.ages[0])
        self._m, self._weight = stock.natural_mortality.flatten(), weight.flatten()
        self._fecundity = biology.fecundity(weight).flatten()
        self._by_fleet = stock.f_share[:, None] * stock.selectivity.reshape(len(fleets), -1)
        self._selectivity = self._by_fleet.sum(axis=0, keepdims=True)
        self._equilibrium = equilibrium = Equilibrium(
            natural_mortality=stock.natural_mortality,
            selectivity=self._selectivity.reshape(weight.shape),
            catch_weight=reference_weight,
            fecundity=biology.fecundity(reference_weight),
            stock_recruit=stock.stock_recruit,
        )
        self._reference_points = equilibrium.b0, equilibrium.bmsy, equilibrium.fmsy, equilibrium.msy

        self._deviations: list[float] = deviations.tolist()
        self._spawning_biomass: list[float] = stock.history.spawning_biomass.tolist()
        self._numbers = stock.numbers.flatten()
        self._f, (self._z, self._survival) = np.zeros(1), np.zeros((2, len(self._m)))
        self._year = 0
        self._spawn_and_recruit()

    def truth(self) -> Estimate:
        """The state at the start of the year, in copies."""
        b0, bmsy, fmsy, msy = self._reference_points
        return Estimate(
            spawning_biomass=self._spawning_biomass[-1],
            b0=b0,
            bmsy=bmsy,
            fmsy=fmsy,
            msy=msy,
            forecast=AgeForecast(
                numbers=self._numbers.copy(),
                natural_mortality=self._m.copy(),
                selectivity=self._selectivity[0].copy(),
                weight=self._weight.copy(),
                equilibrium=self._equilibrium,
            ),
            past_biomass=np.array(self._spawning_biomass[:-1]),
        )

    def fish(self, catch: float, /) -> tuple[Outcome, Floats]:
        """Take as much of a catch as the maximum F allows. Also gives each fleet's part."""
        numbers, weight, z, survival = self._numbers, self._weight, self._z, self._survival
        solve_baranov(
            np.array([catch]), numbers, weight, self._selectivity, self._m,
            self._max_f, self._f, z, survival,
        )  # fmt: skip
        f = float(self._f[0])
        taken = [baranov_catch(f, numbers, weight, each, z, survival) for each in self._by_fleet]
        outcome = Outcome(
            spawning_biomass=self._spawning_biomass[-1],
            recruitment=float(numbers[0]) * self._sexes,
            recruitment_deviation=self._deviations[self._year],
            catch=catch if f < self._max_f else sum(taken),
            fishing_mortality=f,
        )
        return outcome, np.array(taken)

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """The biomass that an index sees this year."""
        return float((self._surveyed(process) * self._weight).sum())

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """The fish, [class], from which a fleet's or a survey's sample is taken this year."""
        if source not in self._fleets:
            return self._surveyed(process)
        f_at_age = self._f[0] * self._by_fleet[self._fleets.index(source)]
        return self._numbers * f_at_age * (1 - self._survival) / self._z

    def advance(self) -> None:
        """Move to the start of the next year."""
        older = np.empty_like(self._numbers)
        grow_older(self._numbers, self._survival, self._sexes, older)
        self._numbers = older
        self._year += 1
        self._spawn_and_recruit()

    def _surveyed(self, process: IndexProcess | AgeProcess) -> Floats:
        selectivity = 1.0 if process.selectivity is None else process.selectivity.ravel()
        return self._numbers * selectivity * self._survival**process.timing

    def _spawn_and_recruit(self) -> None:
        """Recruits come from the spawning biomass of their year of birth. At age 0 none spawn."""
        recruits = self._numbers[:: len(self._numbers) // self._sexes]
        recruits[:] = 0.0
        spawning = self._spawning_biomass
        spawning.append(float((self._numbers * self._fecundity).sum()))
        parents = spawning[max(len(spawning) - 1 - self._recruit_age, 0)]
        factor = math.exp(self._deviations[self._year])
        recruits[:] = each_sex = (
            self._stock.stock_recruit.recruitment(parents) * factor / self._sexes
        )
        if self._recruit_age > 0:
            spawning[-1] += each_sex * float(self._fecundity[0])
