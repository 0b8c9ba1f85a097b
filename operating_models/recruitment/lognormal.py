"""Steady recruitment."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.former_names import formerly
from mse.settings import LogSd, Number, Settings
from mse.streams import Streams


class Lognormal(Settings):
    """The factor exp(ε − σ²/2), where ε′ = ρ ε + σ √(1 − ρ²) z carries on from the history."""

    sd: Annotated[LogSd | None, formerly("sigma")] = None
    """The long-run SD of the log factor; by default the stock's own."""
    autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] | None = None
    """By default the stock's own, which is 0 unless its estimator states one."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        sd = history.deviation_sd if self.sd is None else self.sd
        rho = (
            history.future_autocorrelation if self.autocorrelation is None else self.autocorrelation
        )
        shocks = sd * math.sqrt(1 - rho**2) * streams.normal("recruitment", years)
        error = float(history.recruitment_deviation[-1]) + sd**2 / 2
        errors = [error := rho * error + shock for shock in shocks.tolist()]
        return np.array(errors) - sd**2 / 2
