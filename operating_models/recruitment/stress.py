"""Stress tests: another process, with its mean changed on purpose."""

import math
from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from pydantic import Field, InstanceOf

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import FittedStock, History
from mse.errors import InputError
from mse.settings import Number, Settings, Whole
from mse.streams import Streams
from operating_models.recruitment import contract
from operating_models.recruitment.lognormal import Lognormal

Duration = Annotated[Whole, Field(ge=1, le=1_000_000)]


class _Stress(Settings):
    process: InstanceOf[contract.Recruitment] = Lognormal()
    """The process that is stressed. Its draws are the same as without the stress."""
    factor: Annotated[Number, Field(ge=1e-6, le=1e6)]
    """What recruitment is multiplied by under the full stress."""
    start: Whole | None = None
    """The calendar year in which the stress begins; by default the first projected year."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        elapsed = np.array(years) - (years.start if self.start is None else self.start)
        stress = math.log(self.factor) * self._strength(elapsed)
        return contract.draw(self.process, years, history, streams) + stress

    def check(self, years: range, /) -> None:
        """Refuse a stress that does not begin in these years."""
        if self.start is not None and self.start not in years:
            raise InputError(
                f"start = {self.start}: give a calendar year from {years[0]} to {years[-1]}"
            )
        try:
            contract.check_years(self.process, years)
        except InputError as error:
            raise InputError(f"process: {error}") from None

    def for_stock(self, stock: FittedStock, /) -> Self:
        """The same stress, on the process as it suits a stock."""
        return self.model_copy(update={"process": contract.for_stock(self.process, stock)})

    def mean_changes(self) -> list[str]:
        """How the mean departs from one."""
        start = "the first projected year" if self.start is None else self.start
        return [f"{self._change()} from {start}", *contract.mean_changes(self.process)]

    @abstractmethod
    def _strength(self, elapsed: Ints) -> Floats:
        """From 0 to 1, by the years since the start."""

    @abstractmethod
    def _change(self) -> str: ...


class Drought(_Stress):
    """A stress test that changes the mean: another process, times a factor for some years."""

    duration: Duration
    """In years."""

    def _strength(self, elapsed: Ints) -> Floats:
        return ((elapsed >= 0) & (elapsed < self.duration)).astype(float)

    def _change(self) -> str:
        return f"it is multiplied by {self.factor:g} for {self.duration} years"


class Step(_Stress):
    """A stress test that changes the mean: another process, times a factor for good."""

    def _strength(self, elapsed: Ints) -> Floats:
        return (elapsed >= 0).astype(float)

    def _change(self) -> str:
        return f"it is multiplied by {self.factor:g}"


class Trend(_Stress):
    """A stress test that changes the mean: another process, moving steadily to a factor."""

    duration: Duration
    """The years that it takes, by the same ratio in each. The factor then stays."""

    def _strength(self, elapsed: Ints) -> Floats:
        return np.clip((elapsed + 1) / self.duration, 0, 1)

    def _change(self) -> str:
        return f"it moves to {self.factor:g} times its level over {self.duration} years"
