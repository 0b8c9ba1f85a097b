"""Recruitment by the process that best fits the stock."""

from typing import Annotated

from pydantic import Field

from mse.arrays import Floats
from mse.contracts.fitted_stock import FittedStock, History
from mse.settings import Settings, Span
from mse.streams import Streams
from operating_models.recruitment.contract import Recruitment
from operating_models.recruitment.fitting.candidates import CANDIDATES
from operating_models.recruitment.fitting.comparison import Among, fit_recruitment
from operating_models.recruitment.series import DeviationSeries


class Fitted(Settings):
    """The process with the lowest AIC on the stock's own deviations. The mean is one."""

    among: Among = tuple(CANDIDATES)
    """The processes to choose from, or the one to fit; by default all."""
    years: Span | None = None
    """The first and last to fit. Leave out those that the data say little about."""
    median: Annotated[bool, Field(strict=True)] = False
    """Fit each year's median over the stock's draws, which varies less than any one draw does."""

    def for_stock(self, stock: FittedStock, /) -> Recruitment:
        """The fitted process. An operating model asks once, and keeps it for every replicate."""
        fits = fit_recruitment(stock, years=self.years, among=self.among, median=self.median)
        return fits.best.process

    def for_history(self, history: History, /) -> Recruitment:
        """The process fitted to one replicate's past."""
        series = DeviationSeries(
            values=history.recruitment_deviation.tolist(), first_year=int(history.years[0])
        )
        return fit_recruitment(series, years=self.years, among=self.among).best.process

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor, where no stock has been given: from the history's fit."""
        return self.for_history(history).deviations(years, history, streams)
