"""Rates that step, ramp or drift during the projection."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from mse.arrays import Floats
from mse.settings import Number, Settings, Whole
from mse.streams import Streams


class Change(Settings):
    """A factor on a rate: a step or a ramp, times a random drift of mean one."""

    factor: Annotated[Number, Field(ge=0.01, le=100)] = 1.0
    """Where the step or the ramp ends: 1.2 is a rise of a fifth."""
    after: Annotated[Whole, Field(le=10**6)] = 0
    """The projected years that pass before anything changes."""
    over: Annotated[Whole, Field(ge=1, le=10**6)] = 1
    """The years of equal steps that lead to `factor`."""
    sd: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The long-run SD of the log of the drift, which starts from no change."""
    autocorrelation: Annotated[Number, Field(ge=0, lt=1)] = 0.9
    """Of the drift, from one year to the next."""

    def factors(self, process: str, years: range, streams: Streams) -> Floats:
        """For each year of a projection."""
        steps = np.maximum(np.arange(1, len(years) + 1) - self.after, 0)
        factors = 1 + (self.factor - 1) * np.minimum(steps / self.over, 1)
        if self.sd == 0:
            return factors
        rho, drift = self.autocorrelation, 0.0
        shocks = self.sd * math.sqrt(1 - rho**2) * streams.normal(process, years) * (steps > 0)
        drifts = np.array([drift := rho * drift + shock for shock in shocks.tolist()])
        return factors * np.exp(drifts - self.sd**2 * (1 - rho ** (2 * steps)) / 2)


class Changes(Settings):
    """How an age-structured stock departs from the end of its history."""

    natural_mortality: Change | None = None
    """A factor on M, at every age."""
    growth: Change | None = None
    """A factor on weight, at every age. Assessors measure it, a year later."""
    selectivity: Change | None = None
    """A factor on the age at which the fleets select fish: at 0.8 they take them younger."""
