"""What every metric has: a window of years, and a way from replicates to one number."""

from abc import abstractmethod
from typing import ClassVar, Protocol, Self, runtime_checkable

import numpy as np
from pydantic import InstanceOf, model_validator

from mse.arrays import Floats
from mse.errors import InputError
from mse.metrics.trajectories import Trajectories
from mse.settings import Settings, Span


@runtime_checkable
class Measure(Protocol):
    """A user's metric. Give it `higher_is_better = False` if it is a cost or a risk."""

    def measure(self, run: Trajectories, /) -> Floats:
        """One number for each replicate. The metric is their mean."""


class Metric(Settings):
    """By default over all projected years."""

    years: Span | None = None
    """[first, last], counting the first projected year as 1."""
    calendar_years: Span | None = None
    """[first, last], as calendar years."""

    is_probability: ClassVar[bool] = False

    @model_validator(mode="after")
    def _has_one_window(self) -> Self:
        if self.years and self.calendar_years:
            raise ValueError("give years or calendar_years, not both")
        return self

    @property
    def higher_is_better(self) -> bool:
        """For the trade-off front."""
        return True

    def window(self, projection: range) -> range:
        """The calendar years that it covers."""
        first, last = self.calendar_years or (projection[0], projection[-1])
        if self.years:
            first, last = (projection.start + each - 1 for each in self.years)
        if first not in projection or last not in projection:
            raise InputError(
                f"the window is outside the projection, which is years = [1, {len(projection)}] "
                f"or calendar_years = [{projection[0]}, {projection[-1]}]"
            )
        return range(first, last + 1)

    def values(self, run: Trajectories) -> Floats:
        """[replicate, 1]; or [replicate, year] where `summarise` chooses among years."""
        window = self.window(run.projection)
        measured = np.asarray(self._measure(run.between(window[0], window[-1])), dtype=float)
        return measured.reshape(len(measured), -1)

    def width(self, projection: range) -> int:
        """The number of columns in `values`."""
        return 1

    def summarise(self, means: Floats) -> Floats:
        """The metric, from the mean of `values` over replicates, which lies along the last axis."""
        return means[..., 0]

    @abstractmethod
    def _measure(self, run: Trajectories) -> Floats: ...


class UsersMetric(Metric):
    """A plug-in, given a window and checked."""

    plug_in: InstanceOf[Measure]

    @property
    def higher_is_better(self) -> bool:
        """As the plug-in says."""
        return bool(getattr(self.plug_in, "higher_is_better", True))

    def _measure(self, run: Trajectories) -> Floats:
        name, replicates = type(self.plug_in).__name__, len(run["b0"])
        try:
            measured = np.asarray(self.plug_in.measure(run), dtype=float)
        except Exception as error:
            raise InputError(f"{name} failed with {type(error).__name__}: {error}") from error
        if (
            measured.shape not in ((replicates,), (replicates, 1))
            or not np.isfinite(measured).all()
        ):
            raise InputError(f"{name}.measure must return one finite number for each replicate")
        return measured
