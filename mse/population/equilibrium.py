"""Where an age-structured stock settles under constant fishing, and its reference points."""

from copy import copy
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Floats
from mse.ceilings import HIGHEST_F
from mse.errors import InputError
from mse.kernels.equilibrium import (
    BIOMASS,
    RECRUITS,
    SPAWNERS,
    YIELD_PER_RECRUIT,
    YIELD_PER_RECRUIT_SLOPE,
    YIELD_SLOPE,
    can_be_lived,
    first_crossing,
    steady_state,
)
from mse.population.stock_recruit import StockRecruit, kernel_form

CatchEquation = Literal["baranov", "pope"]
"""Under Pope's approximation a fishing rate is u, the share of the fish taken at mid-year."""


class Equilibrium:
    """Equilibrium yield and biomass under Baranov's equation or Pope's approximation.

    Each schedule is [age] or [sex, age], or a number for all. The last age is a plus group, and
    with two sexes `female_fraction` of the recruits are of the first. F multiplies `selectivity` as
    given. `catch_weight` is the yield from each fish that fishing kills, so it can leave out
    discards. `fecundity` is the spawning biomass per fish that is alive after `spawning_time` of
    the year's mortality. `bycatch_mortality` goes on at any F, and only B0 and the unfished
    spawners per recruit are without it; `bycatch_weight` is the yield from each fish that it kills.
    With `catch_equation="pope"`, every F is an exploitation
    rate, which can go no higher than takes every fish of some age.
    """

    def __init__(
        self,
        *,
        natural_mortality: ArrayLike,
        selectivity: ArrayLike,
        catch_weight: ArrayLike,
        fecundity: ArrayLike,
        stock_recruit: StockRecruit,
        catch_equation: CatchEquation = "baranov",
        spawning_time: float = 0.0,
        female_fraction: float = 0.5,
        bycatch_mortality: ArrayLike | None = None,
        bycatch_weight: ArrayLike = 0.0,
    ) -> None:
        given = natural_mortality, selectivity, catch_weight, fecundity
        schedules = np.empty((4, *np.broadcast(*given).shape))
        schedules[0], schedules[1], schedules[2], schedules[3] = given
        sexes = schedules.shape[1] if schedules.ndim == 3 else 1
        if not (0 <= spawning_time <= 1 and 0 < female_fraction < 1):
            raise InputError(
                "spawning_time must be from 0 to 1, and female_fraction between them, not "
                f"{spawning_time} and {female_fraction}"
            )
        unfished = schedules
        if bycatch_mortality is not None:
            if catch_equation == "pope":
                raise InputError("bycatch_mortality needs Baranov's equation")
            schedules = np.concatenate([schedules, schedules[:1]])
            schedules[0] += bycatch_mortality
            schedules[4] = np.multiply(bycatch_mortality, bycatch_weight)
        if sexes == 2 and female_fraction != 0.5:  # The kernels follow half a recruit of each sex.
            by_sex = 2 * np.array([[female_fraction], [1 - female_fraction]])
            schedules, unfished = (
                np.concatenate([s[:2], s[2:] * by_sex]) for s in (schedules, unfished)
            )
        schedules = schedules.reshape(len(schedules), -1)
        if not can_be_lived(schedules):
            raise InputError("schedules must be finite and not negative, and M must be positive")
        if catch_equation not in ("baranov", "pope"):
            raise InputError(f"catch_equation must be 'baranov' or 'pope', not {catch_equation!r}")
        self.catch_equation = catch_equation
        rest = sexes, catch_equation == "pope", kernel_form(stock_recruit), float(spawning_time)
        self._stock, self._unfished = (schedules, *rest), (unfished.reshape(4, -1), *rest)
        self._highest = HIGHEST_F
        if catch_equation == "pope":
            self._highest = 1 / max(*schedules[1].tolist(), 1 / HIGHEST_F)

    def spr(self, f: float) -> float:
        """The spawning potential ratio: spawning biomass per recruit over its unfished value."""
        return self._at(f)[SPAWNERS] / steady_state(0.0, *self._unfished)[SPAWNERS]

    def yield_per_recruit(self, f: float) -> float:
        """The catch over the life of one recruit."""
        return self._at(f)[YIELD_PER_RECRUIT]

    def recruitment(self, f: float) -> float:
        """Recruits a year; zero beyond Fcrash."""
        return max(self._at(f)[RECRUITS], 0.0)

    def spawning_biomass(self, f: float) -> float:
        """At the time of spawning."""
        return max(self._at(f)[BIOMASS], 0.0)

    def catch(self, f: float) -> float:
        """Yield a year."""
        state = self._at(f)
        return max(state[RECRUITS], 0.0) * state[YIELD_PER_RECRUIT]

    @property
    def b0(self) -> float:
        """Spawning biomass with no fishing."""
        return max(steady_state(0.0, *self._unfished)[BIOMASS], 0.0)

    @cached_property
    def fmsy(self) -> float:
        """The F that gives the greatest yield."""
        f = min(self._f_at(YIELD_SLOPE, 0.0), self._highest)
        # Under a hockey stick, yield can rise to the very F at which the stock collapses.
        return f if self._at(f)[RECRUITS] > 0 else f * (1 - 1e-9)

    @property
    def msy(self) -> float:
        """The maximum sustainable yield."""
        return self.catch(self.fmsy)

    @property
    def bmsy(self) -> float:
        """Spawning biomass at FMSY."""
        return self.spawning_biomass(self.fmsy)

    @property
    def fmax(self) -> float:
        """The F that gives the greatest yield per recruit."""
        return self._f_at(YIELD_PER_RECRUIT_SLOPE, 0.0)

    @property
    def f01(self) -> float:
        """F0.1, where the slope of yield per recruit is a tenth of its slope with no fishing."""
        return self._f_at(YIELD_PER_RECRUIT_SLOPE, 0.1 * self._at(0.0)[YIELD_PER_RECRUIT_SLOPE])

    @property
    def fcrash(self) -> float:
        """The lowest F at which the stock cannot replace itself."""
        return self._f_at(RECRUITS, 0.0)

    def f_at_spr(self, spr: float) -> float:
        """The F that gives a spawning potential ratio, such as 0.4."""
        _check_fraction("spr", spr)
        if not (unfished := steady_state(0.0, *self._unfished)[SPAWNERS]) > 0:
            raise InputError("no fish of any age spawns, so there is no spawning potential ratio")
        return self._f_at(SPAWNERS, spr * unfished)

    def f_at_depletion(self, depletion: float) -> float:
        """The F at which spawning biomass settles at a fraction of B0."""
        _check_fraction("depletion", depletion)
        return self._f_at(BIOMASS, depletion * self.b0)

    def _at(self, f: float) -> tuple[float, ...]:
        if self.catch_equation == "pope" and f > self._highest:
            raise InputError(f"an exploitation rate must be at most {self._highest:g}, not {f}")
        return steady_state(float(f), *self._stock)

    def _f_at(self, quantity: int, level: float) -> float:
        return first_crossing(quantity, float(level), self._highest, *self._stock)


def selectivity_of(equilibrium: Equilibrium) -> Floats:
    """[class]"""
    return equilibrium._stock[0][1]


def f_of_equal_spr(f: float, source: Equilibrium, other: Equilibrium) -> float:
    """The rate at which the other's selectivity and catch equation leave the source's stock the
    spawners per recruit that its own do at f. Where none does, it is the highest there is."""
    schedules, sexes, _, curve, spawning_time = source._stock
    schedules, refished = schedules.copy(), copy(other)
    schedules[1] = selectivity_of(other)
    refished._stock = schedules, sexes, other.catch_equation == "pope", curve, spawning_time
    spawners = source._at(min(f, source._highest))[SPAWNERS]
    return min(refished._f_at(SPAWNERS, spawners), other._highest)


def _check_fraction(name: str, value: float) -> None:
    if not 0 < value <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, not {value}")
