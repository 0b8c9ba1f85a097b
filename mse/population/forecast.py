"""The coming year's catch from numbers at age."""

import math
from dataclasses import dataclass

import numpy as np

from mse.arrays import Floats
from mse.kernels.baranov import baranov_catch
from mse.population.equilibrium import Equilibrium


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeForecast:
    """The `Forecast` of any age-structured model, true or estimated. Arrays are [class]."""

    numbers: Floats
    natural_mortality: Floats
    selectivity: Floats
    weight: Floats
    equilibrium: Equilibrium

    def catch_at(self, f: float, /) -> float:
        """By Baranov's equation."""
        z = self.natural_mortality + f * self.selectivity
        return baranov_catch(float(f), self.numbers, self.weight, self.selectivity, z, np.exp(-z))

    def f_at_spr(self, spr: float, /) -> float:
        """From the equilibrium."""
        f = self.equilibrium.f_at_spr(spr)
        if f == math.inf:
            raise ValueError(f"no fishing rate brings the SPR down to {spr} at this selectivity")
        return f
