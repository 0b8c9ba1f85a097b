"""Recruitment that comes in rare strong year classes."""

import math
from typing import Annotated

from pydantic import Field

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.settings import LogSd, Number, Proportion, Settings
from mse.streams import Streams


class Episodic(Settings):
    """Lognormal years, of which some are strong by chance. All are scaled to a mean of one."""

    frequency: Proportion
    """The chance that a year is strong."""
    size: Annotated[Number, Field(ge=1, le=1e6)]
    """A strong year over an ordinary one."""
    sigma: LogSd
    """The SD of the log factor among years of the same kind."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        strong = streams.uniform("strong years", years) < self.frequency
        # The stream of `Lognormal`, so that the two differ in pattern and not in luck.
        noise = self.sigma * streams.normal("recruitment", years) - self.sigma**2 / 2
        return noise + strong * math.log(self.size) - math.log1p(self.frequency * (self.size - 1))
