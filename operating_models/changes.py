"""Rates that step, ramp or drift during the projection."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mse.arrays import Floats
from mse.former_names import SUPERSEDED, formerly
from mse.settings import Number, Settings, Whole
from mse.streams import Streams


class Change(Settings):
    """A factor on a rate: a step or a ramp, times a random drift of mean one."""

    factor: Annotated[Number, Field(ge=0.01, le=100)] = 1.0
    """Where the step or the ramp ends: 1.2 is a rise of a fifth."""
    start: Annotated[Whole, Field(le=10**6)] | None = None
    """The calendar year in which the change begins; by default the first projected year."""
    after: Annotated[Whole, Field(le=10**6), SUPERSEDED] = 0
    """In place of `start`: the projected years that pass before anything changes."""
    duration: Annotated[Whole, Field(ge=1, le=10**6), formerly("over")] = 1
    """The years of equal steps that lead to `factor`."""
    sd: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The long-run SD of the log of the drift, which starts from no change."""
    autocorrelation: Annotated[Number, Field(ge=0, lt=1)] = 0.9
    """Of the drift, from one year to the next."""

    @model_validator(mode="after")
    def _begins_once(self) -> Self:
        if self.start is not None and self.after:
            raise ValueError("start and after both say when the change begins; keep start")
        return self

    def factors(self, process: str, years: range, streams: Streams) -> Floats:
        """For each year of a projection."""
        start = years.start + self.after if self.start is None else self.start
        steps = np.maximum(np.arange(years.start, years.stop) - start + 1, 0)
        factors = 1 + (self.factor - 1) * np.minimum(steps / self.duration, 1)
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
