"""Steady recruitment that varies as much as an episodic process."""

import math
from typing import Literal, Self

from pydantic import InstanceOf, model_validator

from mse.arrays import Floats
from mse.contracts.fitted_stock import FittedStock, History
from mse.settings import Settings
from mse.streams import Streams
from operating_models.recruitment.contract import Recruitment, for_stock
from operating_models.recruitment.episodic import Episodic
from operating_models.recruitment.fitted import Fitted
from operating_models.recruitment.fitting.candidates import CANDIDATES
from operating_models.recruitment.lognormal import Lognormal


class MatchedLognormal(Settings):
    """A lognormal with the variance of an episodic process, so that only the pattern differs."""

    process: InstanceOf[Recruitment]
    """An episodic process, or one that is fitted among episodic ones."""
    variance_of: Literal["factor", "log"] = "factor"
    """Whether to match the variance of recruitment itself, or of its log. Both cannot be."""

    @model_validator(mode="after")
    def _has_a_match(self) -> Self:
        if isinstance(self.process, Episodic):
            if (sd := self._matching_sd(self.process)) > 5:
                raise ValueError(f"process: its match would have sd = {sd:.3g}; the most is 5")
        elif not (
            isinstance(self.process, Fitted)
            and all(CANDIDATES[name].kind == "episodic" for name in self.process.among)
        ):
            raise ValueError(
                'process: give kind = "episodic", or { kind = "fitted", among = "episodic" }'
            )
        return self

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        process = self.process
        if isinstance(process, Fitted):
            process = process.for_history(history)
        return self._match(process).deviations(years, history, streams)

    def for_stock(self, stock: FittedStock, /) -> Lognormal:
        """The lognormal itself, so that results record its sd."""
        return self._match(for_stock(self.process, stock))

    def _match(self, process: Recruitment) -> Lognormal:
        assert isinstance(process, Episodic)
        return Lognormal(sd=self._matching_sd(process))

    def _matching_sd(self, process: Episodic) -> float:
        if self.variance_of == "log":
            return math.sqrt(process.log_variance)
        return math.sqrt(max(math.log1p(process.factor_variance), 0))
