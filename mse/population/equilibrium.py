"""Where an age-structured stock settles under constant fishing, and its reference points."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from mse.errors import InputError
from mse.kernels.per_recruit import per_recruit
from mse.kernels.pope import pope_per_recruit
from mse.population.stock_recruit import StockRecruit

CatchEquation = Literal["baranov", "pope"]
"""Under Pope's approximation a fishing rate is u, the share of the fish taken at mid-year."""

# A reference point that lies beyond this F is reported as infinite; FMSY stops here instead.
_HIGHEST_F = 20.0


class Equilibrium:
    """Equilibrium yield and biomass under Baranov's equation or Pope's approximation.

    Each schedule is [age] or [sex, age], or a number for all. The last age is a plus group, and
    recruits divide evenly between the sexes. F multiplies `selectivity` as given. `catch_weight`
    is the yield from each fish that fishing kills, so it can leave out discards; `fecundity` is
    the spawning biomass per fish at the start of the year. With `catch_equation="pope"`, every F
    is an exploitation rate, which can go no higher than takes every fish of some age.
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
    ) -> None:
        given = np.broadcast_arrays(natural_mortality, selectivity, catch_weight, fecundity)
        schedules = np.array(given, dtype=float)
        if not (schedules.min() >= 0 and schedules.max() < math.inf and schedules[0].min() > 0):
            raise InputError("schedules must be finite and not negative, and M must be positive")
        self._sexes = schedules.shape[1] if schedules.ndim == 3 else 1
        self._m, self._selectivity, self._weight, self._fecundity = schedules.reshape(4, -1)
        self._stock_recruit = stock_recruit
        if catch_equation not in ("baranov", "pope"):
            raise InputError(f"catch_equation must be 'baranov' or 'pope', not {catch_equation!r}")
        self.catch_equation = catch_equation
        self._highest = _HIGHEST_F
        if catch_equation == "pope":
            self._highest = 1 / max(float(self._selectivity.max()), 1 / _HIGHEST_F)

    def spr(self, f: float) -> float:
        """The spawning potential ratio: spawning biomass per recruit over its unfished value."""
        return self._per_recruit(f)[0] / self._unfished_spawners

    def yield_per_recruit(self, f: float) -> float:
        """The catch over the life of one recruit."""
        return f * self._per_recruit(f)[2]

    def recruitment(self, f: float) -> float:
        """Recruits a year; zero beyond Fcrash."""
        return max(self._replacement(f), 0.0)

    def spawning_biomass(self, f: float) -> float:
        """Spawning biomass at the start of the year."""
        return self.recruitment(f) * self._per_recruit(f)[0]

    def catch(self, f: float) -> float:
        """Yield a year."""
        return self.recruitment(f) * self.yield_per_recruit(f)

    @cached_property
    def b0(self) -> float:
        """Spawning biomass with no fishing."""
        return self.spawning_biomass(0.0)

    @cached_property
    def fmsy(self) -> float:
        """The F that gives the greatest yield."""
        return min(self._first_root(self._yield_slope), self._highest)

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
        return self._first_root(self._yield_per_recruit_slope)

    @property
    def f01(self) -> float:
        """F0.1, where the slope of yield per recruit is a tenth of its slope with no fishing."""
        tenth = 0.1 * self._yield_per_recruit_slope(0.0)
        return self._first_root(lambda f: self._yield_per_recruit_slope(f) - tenth)

    @property
    def fcrash(self) -> float:
        """The lowest F at which the stock cannot replace itself."""
        return self._first_root(self._replacement)

    def f_at_spr(self, spr: float) -> float:
        """The F that gives a spawning potential ratio, such as 0.4."""
        _check_fraction("spr", spr)
        return self._first_root(lambda f: self.spr(f) - spr)

    def f_at_depletion(self, depletion: float) -> float:
        """The F at which spawning biomass settles at a fraction of B0."""
        _check_fraction("depletion", depletion)
        return self._first_root(lambda f: self.spawning_biomass(f) - depletion * self.b0)

    @cached_property
    def _unfished_spawners(self) -> float:
        return self._per_recruit(0.0)[0]

    def _per_recruit(self, f: float) -> tuple[float, float, float, float]:
        if self.catch_equation == "pope" and f > self._highest:
            raise InputError(f"an exploitation rate must be at most {self._highest:g}, not {f}")
        equation = pope_per_recruit if self.catch_equation == "pope" else per_recruit
        return equation(
            float(f), self._m, self._selectivity, self._weight, self._fecundity, self._sexes
        )

    def _replacement(self, f: float) -> float:
        return self._stock_recruit.equilibrium(self._per_recruit(f)[0])[0]

    def _yield_per_recruit_slope(self, f: float) -> float:
        _, _, exposed, exposed_slope = self._per_recruit(f)
        return exposed + f * exposed_slope

    def _yield_slope(self, f: float) -> float:
        spawners, spawners_slope, exposed, exposed_slope = self._per_recruit(f)
        recruits, recruits_slope = self._stock_recruit.equilibrium(spawners)
        if recruits <= 0:
            return -1.0
        fewer_recruits = f * exposed * recruits_slope * spawners_slope
        return recruits * (exposed + f * exposed_slope) + fewer_recruits

    def _first_root(self, falling: Callable[[float], float]) -> float:
        """The lowest F at which a function comes down to zero."""
        if falling(0.0) <= 0:
            return 0.0
        low, high = 0.0, self._highest / 2**8
        while falling(high) > 0:
            if high >= self._highest:
                return math.inf
            low, high = high, 2 * high
        return float(brentq(falling, low, high, xtol=1e-14, rtol=1e-12))


def _check_fraction(name: str, value: float) -> None:
    if not 0 < value <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, not {value}")
