"""Recruitment drawn from what has happened before."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import History
from mse.errors import InputError
from mse.settings import Settings, Span, Whole
from mse.streams import Streams
from operating_models.recruitment.series import DeviationSeries, informed, of_mean_one


class Resampled(Settings):
    """Past deviations, drawn again singly or in blocks, and scaled to a mean of one."""

    block: Annotated[Whole, Field(ge=1)] = 1
    """How many years in a row are drawn together, which keeps their autocorrelation."""
    years: Span | None = None
    """The first and last to draw from. Leave out those that the data say little about."""
    series: DeviationSeries | None = None
    """Deviations to draw from, in place of each replicate's own history."""

    @model_validator(mode="after")
    def _series_will_do(self) -> Self:
        if self.series is not None:
            self._pool_of(self.series)
        return self

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        if self.series is None:
            past = range(int(history.years[0]), int(history.years[-1]) + 1)
            pool = self._pool(history.recruitment_deviation, past, self.years)
        else:
            pool = self._pool_of(self.series)
        # By rank, so that a block starts well in a year that is good under `Lognormal`.
        ranks = _rank(streams.normal("recruitment", years[:: self.block]), len(pool))
        starts = np.argsort(pool, kind="stable")[ranks]
        # Blocks wrap around, or the years at the ends would be drawn less and the mean not be one.
        return pool[(starts[:, None] + np.arange(self.block)).ravel()[: len(years)] % len(pool)]

    def _pool_of(self, series: DeviationSeries) -> Floats:
        """A user's zeros may be meant, so none is left out unasked."""
        years = series.years()
        return self._pool(series.array(), years, self.years or (years[0], years[-1]))

    def _pool(self, deviations: Floats, years: range, span: tuple[int, int] | None) -> Floats:
        chosen, years = informed(deviations[None], years, span)
        missing = np.isnan(chosen[0])
        if self.block > 1 and missing.any():
            raise InputError(
                f"block = {self.block}: there is no deviation for {years[int(missing.argmax())]}. "
                "Choose years without a gap, or block = 1"
            )
        if self.block > len(years):
            raise InputError(
                f"block = {self.block}: there are only {len(years)} years to draw from"
            )
        return of_mean_one(chosen[0, ~missing])


def _rank(scores: Floats, count: int) -> Ints:
    return np.minimum((ndtr(scores) * count).astype(np.int64), count - 1)
