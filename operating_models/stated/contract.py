"""What every kind of stated stock has."""

from abc import abstractmethod

import numpy as np

from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.settings import Settings, Span
from mse.streams import Streams

MOST_YEARS = 1_000


class Unreachable(InputError):
    """These values and this luck cannot give the stated past, though another draw might."""


class Stated(Settings):
    """The `[stated]` table of a stock file, with a number in place of each distribution."""

    years: Span | None = None
    """The first and last years of the history, where no table of catch gives them."""

    @property
    def fleet_names(self) -> tuple[str, ...]:
        """Where no table of catch gives them."""
        return ("fishery",)

    def no_catch(self) -> Observations:
        """The years and fleets of a stock whose catch differs from draw to draw."""
        if self.years is None:
            raise InputError("stated.years is missing: give [first, last], or give data.catch")
        first, last = self.years
        if not 3 <= last - first + 1 <= MOST_YEARS:
            raise InputError(
                f"stated.years = [{first}, {last}]: the history must have 3 to {MOST_YEARS:,} years"
            )
        years, fleets = np.arange(first, last + 1), self.fleet_names
        catch = np.full((len(years), len(fleets)), np.nan)
        return Observations(years=years, catch=catch, fleets=fleets)

    @abstractmethod
    def stock(
        self, known: Observations, luck: Streams, weight_years: Span | None = None, /
    ) -> DrawnStock:
        """The stock with a history, given its years, its biology and any catch.

        A depletion is met at the future's weights: the last, or the mean of `weight_years`.
        Raises `Unreachable` where another draw might do, and `InputError` where none would.
        """
