"""Rules on the data alone. They count observations, not years, so a survey may skip years."""

import math
from abc import abstractmethod
from statistics import fmean, linear_regression
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from mse.arrays import Floats, Ints
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Index, Observations
from mse.contracts.parts import Context
from mse.errors import InputError, choices
from mse.former_names import formerly
from mse.settings import NonNegative, Positive, Proportion, Settings, Span, Whole

Count = Annotated[Whole, Field(ge=1)]


class _IndexRule(Settings):
    series: str | None = None
    """By default the one that runs to the latest year at the first decision."""

    reads_ages: ClassVar[bool] = False

    def check(self, observations: Observations) -> None:
        """Refuse a series that the stock does not have, or that is too short."""
        self.advise(None, observations, Context.at_first(observations))

    def advise(
        self, estimate: Estimate | None, observations: Observations, context: Context, /
    ) -> float:
        """The TAC for the advice year."""
        indices, name = observations.indices, self.follows(observations, context)
        if name not in indices:
            raise InputError(
                f"the data for {context.year} have no series {name!r}. {choices(name, indices)}"
            )
        before = context.last_observations and context.last_observations.indices.get(name)
        return self._tac(indices[name], before or None, observations, context.last_tac)

    def follows(self, observations: Observations, context: Context) -> str:
        """By default the series that was the latest at the first decision, whatever came since."""
        if self.series is not None:
            return self.series
        indices = context.first_indices or observations.indices
        if len(indices) == 1:
            return next(iter(indices))
        if not indices:
            raise InputError(f"the data for {context.year} have no index for the rule to follow")
        ends = {name: int(index.years[-1]) for name, index in indices.items()}
        end = max(ends.values())
        if len(latest := [name for name in ends if ends[name] == end]) > 1:
            raise InputError(
                f"say which series the rule follows, since several run to {end} at its first "
                f"decision. {choices('', latest)}"
            )
        return latest[0]

    @abstractmethod
    def _tac(
        self, index: Index, before: Index | None, observations: Observations, last_tac: float
    ) -> float:
        """`before` is the series as it stood at the last decision."""


class _Multiplier(_IndexRule):
    """Scales the last TAC, once for each new observation: old news is not acted on again."""

    def _tac(
        self, index: Index, before: Index | None, observations: Observations, last_tac: float
    ) -> float:
        if before is not None and len(before.years) == len(index.years):
            return last_tac
        return last_tac * self._factor(index, before)

    @abstractmethod
    def _factor(self, index: Index, before: Index | None) -> float: ...


class IndexSlope(_Multiplier):
    """The last TAC × (1 + gain × the yearly slope of the log index)."""

    recent: Annotated[Whole, Field(ge=2), formerly("observations")] = 5
    """How many of the latest observations give the slope."""
    gain: NonNegative = 1.0
    """How strongly the TAC follows the slope."""

    def _factor(self, index: Index, before: Index | None) -> float:
        logs = [math.log(value) for value in _latest(index, self.recent)]
        slope = linear_regression(index.years[-len(logs) :].tolist(), logs).slope
        return max(1 + self.gain * slope, 0.0)


class IndexRatio(_Multiplier):
    """The last TAC × the mean of the latest observations over that of the ones before."""

    recent: Count = 2
    """How many of the latest observations are averaged."""
    earlier: Count = 3
    """How many of those before them."""

    def _factor(self, index: Index, before: Index | None) -> float:
        values = _latest(index, self.recent + self.earlier)
        return fmean(values[self.earlier :]) / fmean(values[: self.earlier])


class IndexChange(_Multiplier):
    """The last TAC × the change in the index since that TAC was set, for interim years."""

    recent: Count = 1
    """How many observations are averaged, then and now."""

    from_last_tac: ClassVar[bool] = True

    def _factor(self, index: Index, before: Index | None) -> float:
        now = fmean(_latest(index, self.recent))
        if before is None or len(before.values) < self.recent:
            return 1.0
        return now / fmean(_latest(before, self.recent))


class IndexTarget(_IndexRule):
    """A catch in proportion to the index, equal to `catch` when the index is at its target."""

    years: Span | None = None
    """The target and the catch are the means of these years, unless they are stated."""
    target: Positive | None = None
    """In the index's own units."""
    catch: NonNegative | None = None
    """In tonnes."""
    limit: Annotated[Proportion, Field(lt=1)] = 0.0
    """The catch falls to zero at this fraction of the target."""
    recent: Count = 3
    """How many of the latest observations are averaged."""

    def check(self, observations: Observations) -> None:
        """Also refuse years that the catch or the series does not cover."""
        super().check(observations)
        if self.years is None:
            return
        spans = {}
        if self.catch is None:
            spans["the catch"] = observations.years
        if self.target is None:
            name = self.follows(observations, Context.at_first(observations))
            spans[f"the series {name!r}"] = observations.indices[name].years
        for what, years in spans.items():
            # A survey that skips years speaks for those up to where the next would be.
            reach = int(np.diff(years).max(initial=1)) - 1
            start = max(years[0] - reach, observations.years[0])
            end = min(years[-1] + reach, observations.years[-1])
            if not start <= self.years[0] <= self.years[1] <= end:
                raise InputError(
                    f"years = {list(self.years)}: at the first decision {what} covers {start} to "
                    f"{end}, so give years within those"
                )

    def _tac(
        self, index: Index, before: Index | None, observations: Observations, last_tac: float
    ) -> float:
        target, catch = self.target, self.catch
        if target is None:
            target = self._mean("target", index.years, index.values)
        if catch is None:
            catch = self._mean("catch", observations.years, observations.catch)
        status = math.fsum(_latest(index, self.recent)) / (self.recent * target)
        return catch * max(status - self.limit, 0.0) / (1 - self.limit)

    def _mean(self, setting: str, years: Ints, values: Floats) -> float:
        """Over the years, of the sum of each year's values."""
        if self.years is None:
            raise InputError(f"give {setting}, or years = [first, last] to take it from")
        first, last = self.years
        start, end = years.searchsorted((first, last + 1)).tolist()
        if start == end:
            raise InputError(f"years: there are no data from {first} to {last} for the {setting}")
        return math.fsum(values[start:end].ravel().tolist()) / (end - start)


def _latest(index: Index, count: int) -> list[float]:
    if len(index.values) < count:
        raise InputError(
            f"the rule needs {count} observations, and the series has {len(index.values)}"
        )
    return index.values[-count:].tolist()
