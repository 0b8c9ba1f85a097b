"""Recruitment that sometimes fails."""

import math
from typing import Annotated

from pydantic import Field

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.former_names import formerly
from mse.settings import LogSd, Number, Proportion, Settings
from mse.streams import Streams


class Failures(Settings):
    """Lognormal years, of which some fail by chance. The mean is one."""

    frequency: Proportion
    """The chance that a year fails. For runs of failure, use `regimes`."""
    size: Annotated[Number, Field(ge=1e-6, le=1)]
    """A failed year over an ordinary one, on average."""
    sd: Annotated[LogSd, formerly("sigma")]
    """The SD of the log factor among years of the same kind."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        # The far end of the draws that make years strong in `Episodic`: bad luck is bad in both.
        failed = streams.uniform("strong years", years) >= 1 - self.frequency
        noise = self.sd * streams.normal("recruitment", years) - self.sd**2 / 2
        return noise + failed * math.log(self.size) - math.log1p(self.frequency * (self.size - 1))
