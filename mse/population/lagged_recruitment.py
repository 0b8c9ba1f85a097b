"""The lagged recruitment, growth and survival model (Hilborn and Mangel 1997; Martell 2010)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mse.population.production import Year


@dataclass(frozen=True, slots=True, kw_only=True)
class LaggedRecruitment:
    """B′ = S B + R − C, where R is Beverton-Holt in the biomass of `lag` years before.

    The fishing rate is catch over biomass. Before its first year the stock was unfished.
    """

    b0: float
    compensation: float
    """κ: recruits per tonne of a vanishing stock, over those of an unfished one."""
    survival: float
    """S: growth and survival together."""
    lag: int

    @property
    def bmsy(self) -> float:
        """B0 / (1 + √κ)."""
        return self.b0 / (1 + math.sqrt(self.compensation))

    def f_at_depletion(self, depletion: float, /) -> float:
        """Recruitment per tonne of stock, less the natural loss."""
        return (1 - self.survival) * (self._relative_recruits_per_tonne(depletion) - 1)

    def catch_at(self, biomass: float, f: float, /) -> float:
        """At most the whole stock."""
        return min(f, 1.0) * biomass

    def advance(self, biomass: Sequence[float], catch: float, factor: float, max_f: float) -> Year:
        """`factor` multiplies the recruits. The catch leaves at least e^−max_f of the stock."""
        now = biomass[-1]
        parents = biomass[-1 - self.lag] if len(biomass) > self.lag else self.b0
        per_tonne = (1 - self.survival) * self._relative_recruits_per_tonne(parents / self.b0)
        unfished = self.survival * now + per_tonne * parents * factor
        catch = min(catch, -math.expm1(-max_f) * min(now, unfished))
        return Year(catch, catch / now if catch else 0.0, unfished - catch)

    def _relative_recruits_per_tonne(self, depletion: float) -> float:
        return self.compensation / (1 + (self.compensation - 1) * depletion)
