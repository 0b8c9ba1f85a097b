"""The method that makes an object a recruitment process, and the three that it may add."""

from typing import Protocol, runtime_checkable

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import FittedStock, History
from mse.errors import InputError
from mse.streams import Streams


@runtime_checkable
class Recruitment(Protocol):
    """Decides which years are good and which are bad."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor on the stock-recruit curve.

        The factor should have mean one, and asking for more years must change none of the earlier.
        """


def draw(process: Recruitment, years: range, history: History, streams: Streams) -> Floats:
    """The deviations of a process that may be a user's, and so may be anything."""
    drawn = np.array(process.deviations(years, history, streams), float)
    if drawn.shape != (len(years),) or not (drawn < 50).all():
        raise InputError(
            f"{type(process).__name__}.deviations must return the log of a factor, below 50 "
            f"and not NaN, for each of the {len(years)} years that it is given"
        )
    return drawn


def check_years(process: Recruitment, years: range) -> None:
    """Let a process that has a `check` method refuse the years of an experiment before any work."""
    if hasattr(process, "check"):
        process.check(years)


def for_stock(process: Recruitment, stock: FittedStock) -> Recruitment:
    """Let a process that has a `for_stock` method put in its place one that suits the stock."""
    return process.for_stock(stock) if hasattr(process, "for_stock") else process


def mean_changes(process: Recruitment) -> list[str]:
    """How a process says that it departs from a mean of one, if it has a `mean_changes` method."""
    return list(process.mean_changes()) if hasattr(process, "mean_changes") else []
