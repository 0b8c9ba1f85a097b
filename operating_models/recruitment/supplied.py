"""Recruitment that the user has written out."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.errors import InputError
from mse.former_names import formerly
from mse.settings import LogSd, Settings
from mse.streams import Streams
from operating_models.recruitment.series import DeviationSeries, of_mean_one


class Supplied(Settings):
    """A series of log deviations, in its own order, scaled to a mean of one unless told not to."""

    series: DeviationSeries
    """Values that have no years start in the first projected year."""
    sd: Annotated[LogSd, formerly("sigma")] = 0.0
    """The SD of lognormal noise around the series. Without it all replicates are the same."""
    rescale: Annotated[bool, Field(strict=True)] = True
    """Whether the factors from the first projected year to the series' end are to average one."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        self.check(years)
        future = self.series.array()[years.start - self.series.years(years.start).start :]
        noise = self.sd * streams.normal("recruitment", years) - self.sd**2 / 2
        return (of_mean_one(future) if self.rescale else future)[: len(years)] + noise

    def check(self, years: range, /) -> None:
        """Refuse a series that lacks any of these years."""
        given = self.series.years(years.start)
        present = set(np.array(given)[~np.isnan(self.series.array())].tolist())
        if lacking := [year for year in years if year not in present]:
            raise InputError(
                f"series: there is no deviation for {lacking[0]}; it runs from {given[0]} to "
                f"{given[-1]}. Give {len(years)} values, for {years[0]} to {years[-1]}: each "
                "projected year, and the year that the last one leads to"
            )

    def mean_changes(self) -> list[str]:
        """How the mean departs from one."""
        return [] if self.rescale else ["a supplied series is used without rescaling"]
