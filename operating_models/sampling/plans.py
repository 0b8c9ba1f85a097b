"""When future data are collected, and how noisy they are."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mse.arrays import Ints
from mse.settings import LogSd, Settings, Whole


class Plan(Settings):
    """By default a source keeps the calendar and the noise that it had in the real data."""

    interval: Whole | None = None
    """Years from one observation to the next, counted from the last real one; 0 for no more.
    By default it is the gap between the last two, unless the source has since missed two turns."""
    lag: Whole = 0
    """Extra years before an observation reaches the assessment. Real ones are already there."""
    sd: LogSd | None = None
    """Of the log error."""

    def calendar(self, observed: Ints, future: range) -> range:
        """The future years with an observation."""
        last, interval = int(observed[-1]), self.interval
        if interval is None:
            gap = last - int(observed[-2]) if len(observed) > 1 else 0
            interval = gap if last + 2 * gap >= future.start else 0
        if interval == 0:
            return range(0)
        return range(future.start + (last - future.start) % interval, future.stop, interval)


class AgePlan(Plan):
    """`sd` asks for multivariate logistic error, and `sample_size` for a multinomial sample."""

    sample_size: Annotated[Whole, Field(ge=1, le=10**9)] | None = None

    @model_validator(mode="after")
    def _has_one_kind_of_noise(self) -> Self:
        if self.sd is not None and self.sample_size is not None:
            raise ValueError(
                "give sd (multivariate logistic) or sample_size (multinomial), not both"
            )
        return self
