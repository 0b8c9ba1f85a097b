"""The true reference points of an age-structured stock that several fleets may fish."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from mse.arrays import Floats
from mse.ceilings import HIGHEST_F
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.errors import NoReferencePointError
from mse.population.equilibrium import Equilibrium, selectivity_of
from operating_models.dynamics.age_years import (
    Rates,
)
from operating_models.dynamics.fishing_rate import at_rate_of_one, fishing_rate
from operating_models.dynamics.schedules import fixed_f, with_bycatch

_MOST_SWEEPS = 500
_DOUBLINGS = 10


class ReferencePoints(NamedTuple):
    """With the equilibrium that they lie on."""

    b0: float
    bmsy: float
    fmsy: float
    msy: float
    equilibrium: Equilibrium


def as_one_fleet(shares: Floats, selectivity: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The selectivity and catch weight, [class], of fleets that have these Fs at a rate of 1."""
    if len(shares) == 1:
        share = shares.item(0)
        return selectivity[0].copy() if share == 1 else share * selectivity[0], weight[0].copy()
    by_fleet = shares[:, None] * selectivity
    joint = by_fleet.sum(axis=0)
    return joint, (by_fleet * weight).sum(axis=0) / np.where(joint > 0, joint, 1)


def bycatch_of(
    stock: AgeStructuredStock, selectivity: Floats, weight: Floats
) -> tuple[Floats, Floats] | None:
    """The mortality and the counted weight, [class], of its bycatch fleets, if it has any."""
    return None if stock.bycatch_f is None else as_one_fleet(fixed_f(stock), selectivity, weight)


def survivors(survival: Floats, female_fraction: float = 0.5) -> Floats:
    """What is left of one recruit in each class, [sex, age], in a steady state."""
    alive = np.ones_like(survival)
    if len(alive) == 2:
        alive[0], alive[1] = female_fraction, 1 - female_fraction
    alive[:, 1:] *= survival[:, :-1].cumprod(axis=1)
    alive[:, -1] /= 1 - survival[:, -1]
    return alive


@dataclass(frozen=True)
class SteadyStock:
    """A stock under one year's rates, for ever. It holds no luck and no state."""

    stock: AgeStructuredStock
    rates: Rates
    allocation: Floats | None
    """Shares of the catch. Without them, the fleets keep their shares of F."""

    def reference_points(self, depensation: float) -> ReferencePoints:
        """Below the threshold of depensation no stock is stable, so MSY lies no lower."""
        equilibrium = self.equilibrium(0.0)
        fmsy, b0 = equilibrium.fmsy, equilibrium.b0
        threshold = depensation * self.stock.stock_recruit.b0
        if not b0 > threshold:
            raise NoReferencePointError("the stock cannot replace itself even with no fishing")
        if self.allocation is not None:
            fmsy = self._best_allocated_f()
        if threshold and self.equilibrium(fmsy).spawning_biomass(fmsy) < threshold:
            fmsy = scipy.optimize.brentq(
                lambda f: self.equilibrium(f).spawning_biomass(f) - threshold, 0, fmsy
            )
        if self.allocation is not None:
            equilibrium = self.equilibrium(fmsy)
        bmsy, msy = equilibrium.spawning_biomass(fmsy), equilibrium.catch(fmsy)
        if not min(bmsy, fmsy, msy) > 0:
            beside = "" if self.stock.bycatch_f is None else " beside the bycatch"
            raise NoReferencePointError(f"no fishing rate gives a lasting yield{beside}")
        return ReferencePoints(b0, bmsy, fmsy, msy, equilibrium)

    def f_at_spr(self, spr: float) -> float:
        """With the shares of F that keep the allocation there; infinite if no F will do."""

        def excess(f: float) -> float:
            return self.equilibrium(f).spr(f) - spr

        for low, high in pairwise(self.grid if 0 < spr <= 1 else ()):
            if excess(high) <= 0:
                return float(scipy.optimize.brentq(excess, low, high, xtol=1e-14))
        return math.inf

    def equilibrium(self, f: float) -> Equilibrium:
        """With the shares of F that the fleets have at a fishing rate of f."""
        stock, rates, shape = self.stock, self.rates, self.stock.natural_mortality.shape
        selectivity, weight = as_one_fleet(
            self.shares(f), rates.selectivity[0], rates.catch_weight[0]
        )
        bycatch = bycatch_of(stock, rates.selectivity[0], rates.catch_weight[0])
        return Equilibrium(
            natural_mortality=rates.m.reshape(shape),
            selectivity=selectivity.reshape(shape),
            catch_weight=weight.reshape(shape),
            fecundity=rates.fecundity.reshape(shape),
            stock_recruit=stock.stock_recruit,
            catch_equation=stock.catch_equation,
            spawning_time=stock.spawning_time,
            female_fraction=stock.female_fraction,
            bycatch_mortality=bycatch[0].reshape(shape) if bycatch else None,
            bycatch_weight=bycatch[1].reshape(shape) if bycatch else 0.0,
        )

    def shares(self, f: float) -> Floats:
        """Each fleet's F over the fishing rate, when that is f."""
        if self.allocation is not None:
            return self._allocated_shares(f, self.allocation)
        return at_rate_of_one(self.stock, self.stock.f_share, self.rates.selectivity[0])

    @property
    def grid(self) -> Floats:
        """Rates to search among. Under Pope they end where one fleet could take every fish."""
        highest, selectivity = HIGHEST_F, self.rates.selectivity[0]
        if self.stock.catch_equation == "pope":
            alone = fishing_rate(self.stock, np.eye(len(selectivity)), selectivity)
            peaks = selectivity.max(axis=1)[alone > 0] / alone[alone > 0]
            highest = (1 - 1e-12) / peaks.max()
        return np.append(0.0, highest * 2.0 ** np.arange(-_DOUBLINGS, 1))

    def _best_allocated_f(self) -> float:
        """A grid comes first, since the yield is flat at zero beyond Fcrash."""

        def loss(f: float) -> float:
            return -self.equilibrium(f).catch(f)

        grid = self.grid
        # Where Fcrash lies below the whole grid, the grid moves down to it.
        while not (best := int(np.argmin([loss(f) for f in grid]))) and grid[1] > 0:
            grid = grid / 2**_DOUBLINGS
        low = grid[max(best - 1, 0)]
        high = grid[best + 1] if best + 1 < len(grid) else self._highest_beyond(grid[best])
        return float(
            scipy.optimize.minimize_scalar(
                loss, bounds=(low, high), options={"xatol": 1e-7 * high}
            ).x
        )

    def _highest_beyond(self, last: float) -> float:
        """Under Pope, fleets that select other ages can add up to more than one alone could take.

        Their limit is the sum at which they take every fish of some age between them.
        """

        def room(f: float) -> float:
            return 1 - f * float(selectivity_of(self.equilibrium(f)).max())

        if self.stock.catch_equation != "pope" or last != self.grid[-1]:
            return last
        if room(HIGHEST_F) >= 0:
            return HIGHEST_F
        return (1 - 1e-9) * float(scipy.optimize.brentq(room, last, HIGHEST_F))

    def _allocated_shares(self, f: float, allocation: Floats) -> Floats:
        stock, selectivity = self.stock, self.rates.selectivity[0]
        m = with_bycatch(stock, self.rates).m[0]
        landed = selectivity * self.rates.catch_weight[0]
        shares = at_rate_of_one(stock, allocation, selectivity)
        for _ in range(_MOST_SWEEPS):
            rate = f * (shares[:, None] * selectivity).sum(axis=0)
            if stock.catch_equation == "pope":
                survival, exposure = np.exp(-m) * np.maximum(1 - rate, 0), np.exp(-m / 2)
            else:
                survival = np.exp(-m - rate)
                exposure = (1 - survival) / (m + rate)
            alive = survivors(
                survival.reshape(stock.biology.sexes, -1), stock.female_fraction
            ).ravel()
            needed = allocation / np.maximum((landed * alive * exposure).sum(axis=1), 1e-200)
            before, shares = shares, at_rate_of_one(stock, needed / needed.sum(), selectivity)
            if np.abs(shares - before).max() < 1e-13:
                break
        return shares
