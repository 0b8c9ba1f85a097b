"""How the catch departs from the TAC."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from mse.arrays import Floats
from mse.settings import LogSd, NonNegative, Positive, Proportion, Settings
from mse.streams import Streams


def lognormal_factors(sd: float, process: str, years: range, streams: Streams) -> Floats:
    """A factor of mean one for each year."""
    if sd == 0:
        return np.ones(len(years))
    return np.exp(sd * streams.normal(process, years) - sd**2 / 2)


def _as_range(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else (given, given)


class Implementation(Settings):
    """The fleets seek TAC × uptake × bias × noise, held between `unavoidable` and `capacity`."""

    bias: Positive = 1.0
    """1.1 is a catch 10% over the TAC, on average."""
    sd: LogSd = 0.0
    """Of the log of the noise, whose mean is one."""
    uptake: Annotated[tuple[Proportion, Proportion], BeforeValidator(_as_range)] = (1.0, 1.0)
    """The part of the TAC that is fished for: a number, or [low, high] for a yearly draw."""
    capacity: Positive | None = None
    """The most that the fleets take in a year, in tonnes, however large the TAC."""
    unavoidable: NonNegative = 0.0
    """The least that they take, in tonnes, even when the fishery is closed."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.uptake[0] > self.uptake[1]:
            raise ValueError("uptake must be [low, high], with the smaller one first")
        if self.capacity is not None and self.unavoidable > self.capacity:
            raise ValueError(
                f"unavoidable is {self.unavoidable:g}, but must be at most capacity, "
                f"{self.capacity:g}"
            )
        return self

    def factors(self, years: range, streams: Streams) -> Floats:
        """The catch sought over the TAC, for each year, before its limits."""
        low, high = self.uptake
        uptake = low + (high - low) * streams.uniform("uptake", years) if low < high else low
        return uptake * self.bias * lognormal_factors(self.sd, "implementation", years, streams)
