"""The coming year's catch from numbers at age."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mse.arrays import Floats
from mse.kernels.baranov import baranov_catch
from mse.kernels.pope import pope_catch
from mse.kernels.projection import Renewal, project
from mse.population.equilibrium import Equilibrium


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeForecast:
    """The `Forecast` of any age-structured model, true or estimated. Arrays are [class]."""

    numbers: Floats
    natural_mortality: Floats
    selectivity: Floats
    weight: Floats
    equilibrium: Equilibrium
    renewal: Renewal | None = None
    bycatch: tuple[Floats, Floats] | None = None
    """Its mortality, which goes on at any F, and what the catch counts for each fish it kills."""

    @property
    def rate_basis(self) -> Equilibrium:
        """What gives its fishing rates their meaning."""
        return self.equilibrium

    def with_numbers(self, numbers: Floats, /) -> "AgeForecast":
        """The same fishing, on other fish."""
        return replace(self, numbers=numbers)

    def catch_at(self, f: float, /) -> float:
        """By the equilibrium's catch equation. Pope's takes at most every fish of some age."""
        if self.equilibrium.catch_equation == "pope":
            half_survival = np.exp(-0.5 * self.natural_mortality)
            u = f / max(f * float(self.selectivity.max()), 1.0)
            return pope_catch(u, self.numbers, self.weight, self.selectivity, half_survival)
        z = self.natural_mortality + f * self.selectivity
        if self.bycatch:
            z += self.bycatch[0]
        year = z, np.exp(-z)
        catch = baranov_catch(float(f), self.numbers, self.weight, self.selectivity, *year)
        if self.bycatch:
            catch += baranov_catch(1.0, self.numbers, self.bycatch[1], self.bycatch[0], *year)
        return catch

    def f_at_spr(self, spr: float, /) -> float:
        """From the equilibrium."""
        f = self.equilibrium.f_at_spr(spr)
        if f == math.inf:
            raise ValueError(f"no fishing rate brings the SPR down to {spr} at this selectivity")
        return f

    def biomass_at_spr(self, spr: float, /) -> float:
        """At equilibrium, with the fewer recruits that a smaller stock gives."""
        return self.equilibrium.spawning_biomass(self.f_at_spr(spr))

    def f_at_m(self) -> float:
        """The rate at which the most selected fish die as fast from fishing as from nature.

        M is that of the fish that can be caught, weighted by their biomass.
        """
        exposed = self.numbers * self.weight * self.selectivity
        m = float((self.natural_mortality * exposed).sum() / exposed.sum())
        apical = -math.expm1(-m) if self.equilibrium.catch_equation == "pope" else m
        return apical / float(self.selectivity.max())

    def project(self, catch: float, normals: Floats, /) -> Floats:
        """Spawning biomass after each year of a catch, with lognormal recruitment."""
        if self.renewal is None:
            raise ValueError("this forecast cannot look beyond the coming year")
        rates = self.natural_mortality, self.selectivity[None], self.weight
        pope = self.equilibrium.catch_equation == "pope"
        return project(self.numbers, *rates, self.renewal, pope, float(catch), normals)
