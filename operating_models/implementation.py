"""How the catch departs from the TAC."""

import numpy as np

from mse.arrays import Floats
from mse.settings import LogSd, Positive, Settings
from mse.streams import Streams


def lognormal_factors(sd: float, process: str, years: range, streams: Streams) -> Floats:
    """A factor of mean one for each year."""
    if sd == 0:
        return np.ones(len(years))
    return np.exp(sd * streams.normal(process, years) - sd**2 / 2)


class Implementation(Settings):
    """The fleets try to take TAC × bias × a lognormal factor of mean one."""

    bias: Positive = 1.0
    """1.1 is a catch 10% over the TAC, on average."""
    sd: LogSd = 0.0

    def factors(self, years: range, streams: Streams) -> Floats:
        """The catch sought over the TAC, for each year."""
        return self.bias * lognormal_factors(self.sd, "implementation", years, streams)
