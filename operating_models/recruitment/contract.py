"""The method that makes an object a recruitment process."""

from typing import Protocol, runtime_checkable

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.streams import Streams


@runtime_checkable
class Recruitment(Protocol):
    """Decides which years are good and which are bad."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor on the stock-recruit curve.

        The factor should have mean one, and asking for more years must change none of the earlier.
        """
