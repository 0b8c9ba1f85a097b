"""Recruitment that comes in rare strong year classes."""

import math
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.errors import InputError
from mse.former_names import formerly
from mse.settings import LogSd, Number, Proportion, Settings, Span, Whole
from mse.streams import Streams
from operating_models.recruitment.chain import Chain, normal_log_density, pick, waiting_hazard

LONGEST_WAIT = 1000


class Episodic(Settings):
    """Lognormal years, of which some are strong, by chance or after a wait. The mean is one."""

    frequency: Proportion | None = None
    """The chance that a year is strong. Give this or `spacing`."""
    spacing: Span | None = None
    """The shortest and the longest wait from one strong year to the next; all are as likely."""
    size: Annotated[Number, Field(ge=1, le=1e6)]
    """A strong year over an ordinary one, on average."""
    sd: Annotated[LogSd, formerly("sigma")]
    """The SD of the log factor among years of the same kind."""
    size_sd: LogSd = 0.0
    """The SD of the log of `size`, by which strong years vary more than `sd` makes them."""
    last_strong_year: Whole | None = None
    """The first wait is counted from this year; by default, from the last in the history."""

    @model_validator(mode="after")
    def _has_one_timing(self) -> Self:
        if (self.frequency is None) == (self.spacing is None):
            raise ValueError(
                "give either frequency, the chance of a strong year, such as 0.1, or spacing, "
                "the shortest and longest waits between them, such as [10, 25]"
            )
        if self.spacing and not 1 <= self.spacing[0] <= self.spacing[1] <= LONGEST_WAIT:
            raise ValueError(f"spacing = {list(self.spacing)}: waits are 1 to {LONGEST_WAIT} years")
        if self.spacing is None and self.last_strong_year is not None:
            raise ValueError("last_strong_year has no effect on years that are strong by chance")
        return self

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        strong = self._strong(years, history, streams)
        # The stream of `Lognormal`, so that the two differ in pattern and not in luck.
        noise = self.sd * streams.normal("recruitment", years) - self.sd**2 / 2
        sizes = self.size_sd * streams.normal("size of strong years", years) - self.size_sd**2 / 2
        return noise + strong * (math.log(self.size) + sizes) - self._log_mean

    def check(self, years: range, /) -> None:
        """Refuse a last strong year from which no wait leads into these years."""
        if self.spacing and self.last_strong_year is not None:
            earliest = years.start - self.spacing[1]
            if not earliest <= self.last_strong_year < years.start:
                raise InputError(
                    f"last_strong_year = {self.last_strong_year}: with waits of up to "
                    f"{self.spacing[1]} years it must be from {earliest} to {years.start - 1}"
                )

    @property
    def factor_variance(self) -> float:
        """The long-run variance of the factor."""
        strong = self._share * self.size**2 * math.exp(self.size_sd**2)
        return (1 - self._share + strong) * math.exp(self.sd**2 - 2 * self._log_mean) - 1

    @property
    def log_variance(self) -> float:
        """The long-run variance of the log of the factor."""
        share = self._share
        return self.sd**2 + share * self.size_sd**2 + share * (1 - share) * self._log_gap**2

    @property
    def _share(self) -> float:
        """Of years that are strong, in the long run."""
        return 2 / sum(self.spacing) if self.spacing else self.frequency or 0.0

    @property
    def _log_mean(self) -> float:
        return math.log1p(self._share * (self.size - 1))

    @property
    def _log_gap(self) -> float:
        """From the median ordinary year to the median strong one."""
        return math.log(self.size) - self.size_sd**2 / 2

    def _strong(self, years: range, history: History, streams: Streams) -> NDArray[np.bool_]:
        luck = streams.uniform("strong years", years)
        if self.spacing is None:
            return luck < self._share
        self.check(years)
        hazard = waiting_hazard(*self.spacing).tolist()
        last = self._last_in(history) if self.last_strong_year is None else self.last_strong_year
        if last is not None and 0 < years.start - last <= len(hazard):
            since = years.start - 1 - last
        else:
            # To promise an overdue strong year at once would flatter every procedure.
            chances = Chain.of_waits(*self.spacing).long_run
            since = pick(chances, streams.generator("years since a strong year").random())
        ages = [since := 0 if each < hazard[since] else since + 1 for each in luck.tolist()]
        return np.array(ages) == 0

    def _last_in(self, history: History) -> int | None:
        """The last real year that is more likely to have been strong than ordinary."""
        if self._share == 1:
            return None
        above = history.recruitment_deviation + self._log_mean + self.sd**2 / 2
        as_strong = normal_log_density(above, self._log_gap, math.hypot(self.sd, self.size_sd))
        as_ordinary = normal_log_density(above, 0.0, self.sd)
        odds = as_strong - as_ordinary + math.log(self._share / (1 - self._share))
        strong = history.years[(odds > 0) & (above > 0)]
        return int(strong[-1]) if len(strong) else None
