"""Stocks without ages: what each kind must supply, and the surplus production curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from mse.arrays import Floats
from mse.ceilings import HIGHEST_FITTED_F


class Year(NamedTuple):
    """What a year of fishing took, and the biomass that starts the next."""

    catch: float
    fishing_mortality: float
    next_biomass: float


class BiomassModel(Protocol):
    """How one pool of biomass grows and is fished."""

    @property
    def b0(self) -> float:
        """The unfished equilibrium."""

    @property
    def bmsy(self) -> float:
        """The biomass whose equilibrium yield is largest."""

    def f_at_depletion(self, depletion: float, /) -> float:
        """The fishing rate that holds biomass at this fraction of B0."""

    def catch_at(self, biomass: float, f: float, /) -> float:
        """The year's catch at a fishing rate, from the biomass at its start."""

    def advance(self, biomass: Sequence[float], catch: float, factor: float, max_f: float) -> Year:
        """Fish the last of these yearly biomasses. `factor` is the next year's process error."""


@dataclass(frozen=True, slots=True)
class BiomassForecast:
    """The coming year's catch from a model without ages."""

    model: BiomassModel
    biomass: float
    past_biomass: Floats | None = None
    process_sd: float = 0.0

    @property
    def rate_basis(self) -> BiomassModel:
        """What gives its fishing rates their meaning."""
        return self.model

    def catch_at(self, f: float, /) -> float:
        """In tonnes."""
        return self.model.catch_at(self.biomass, f)

    def f_at_spr(self, spr: float, /) -> float:
        """There are no recruits to count by, so B/B0 stands in for SPR, as in Martell (2010)."""
        return self.model.f_at_depletion(spr)

    def biomass_at_spr(self, spr: float, /) -> float:
        """By the same proxy."""
        return spr * self.model.b0

    def project(self, catch: float, normals: Floats, /) -> Floats:
        """Biomass after each year of a catch, with lognormal process error of mean one."""
        biomass = [*([] if self.past_biomass is None else self.past_biomass.tolist()), self.biomass]
        for factor in np.exp(self.process_sd * normals - self.process_sd**2 / 2).tolist():
            biomass.append(
                self.model.advance(biomass, catch, factor, HIGHEST_FITTED_F).next_biomass
            )
        return np.array(biomass[-len(normals) :])


def reference_points(model: BiomassModel, bmsy: float | None = None) -> tuple[float, float, float]:
    """BMSY, FMSY and MSY; or a proxy for BMSY, with the rate and the yield that go with it."""
    bmsy = model.bmsy if bmsy is None else bmsy
    fmsy = model.f_at_depletion(bmsy / model.b0)
    return bmsy, fmsy, fmsy * bmsy


@dataclass(frozen=True, slots=True, kw_only=True)
class SurplusProduction:
    """Pella and Tomlinson's curve, r B (1 − (B/K)^(n−1)) / (n − 1), with B0 = K.

    The shape n is 2 for Schaefer's curve and 1 for Fox's. The fishing rate is catch over biomass.

    >>> SurplusProduction(r=0.4, b0=1000).advance([500], catch=150, factor=1, max_f=3)
    Year(catch=150, fishing_mortality=0.3, next_biomass=450.0)
    """

    r: float
    b0: float
    shape: float = 2.0

    @property
    def bmsy(self) -> float:
        """K n^(1/(1−n))."""
        power = self.shape - 1
        return self.b0 * math.exp(-math.log1p(power) / power if power else -1)

    def f_at_depletion(self, depletion: float, /) -> float:
        """Production per tonne of stock."""
        power, x = self.shape - 1, math.log(depletion)
        return -self.r * (math.expm1(power * x) / power if power else x)

    def production(self, biomass: float) -> float:
        """The catch that would leave the biomass as it is; negative above K."""
        return biomass * self.f_at_depletion(biomass / self.b0) if biomass / self.b0 > 0 else 0.0

    def catch_at(self, biomass: float, f: float, /) -> float:
        """At most the whole stock."""
        return min(f, 1.0) * biomass

    def advance(self, biomass: Sequence[float], catch: float, factor: float, max_f: float) -> Year:
        """B′ = (B + production − C) × factor. The catch leaves at least e^−max_f of the stock."""
        now = biomass[-1]
        unfished = now + self.production(now)
        if now > self.b0:
            # Far above K the curve would wipe the stock out in a year.
            unfished = max(unfished, self.b0 / 2)
        catch = min(catch, -math.expm1(-max_f) * min(now, unfished))
        return Year(catch, catch / now if catch else 0.0, (unfished - catch) * factor)


@dataclass(frozen=True, slots=True, kw_only=True)
class ContinuousSchaefer(SurplusProduction):
    """dB/dt = r B (1 − B/K) − F B, solved over the year (Prager 1994). The shape must be 2."""

    def catch_at(self, biomass: float, f: float, /) -> float:
        """F times the year's mean biomass; at most the largest catch that any F takes."""
        return self._catch(biomass, self._most_useful(biomass, f))

    def advance(self, biomass: Sequence[float], catch: float, factor: float, max_f: float) -> Year:
        """Find the lowest F that takes the catch, or else as much as can be, up to `max_f`."""
        now, f = biomass[-1], max_f if catch else 0.0
        if (most := self._catch(now, f)) <= catch:
            f = self._most_useful(now, f)
            most = self._catch(now, f)
        if most > catch:
            f = scipy.optimize.brentq(lambda f: self._catch(now, f) - catch, 0.0, f, xtol=1e-14)
        left = now * math.exp(self.r - f) / (1 + self._crowding(now, f))
        return Year(min(catch, most), f, left * factor)

    def _catch(self, biomass: float, f: float) -> float:
        return f * self.b0 / self.r * math.log1p(self._crowding(biomass, f))

    def _most_useful(self, biomass: float, f: float) -> float:
        """The rate, up to f, that takes the most.

        Catch peaks and then falls back towards B, as the fish are taken before they can grow.
        """
        if self._catch(biomass, f * (1 - 1e-6)) <= self._catch(biomass, f):
            return f
        peak = scipy.optimize.minimize_scalar(
            lambda f: -self._catch(biomass, f), bounds=(0.0, f), options={"xatol": 1e-9}
        )
        return float(peak.x)

    def _crowding(self, biomass: float, f: float) -> float:
        net = self.r - f
        return self.r * biomass / self.b0 * (math.expm1(net) / net if net else 1.0)
