"""Objectives, and whether a procedure meets one."""

import math
from typing import Literal, Self

from pydantic import InstanceOf, model_validator
from scipy.special import stdtrit

from mse.metrics.metric import Metric
from mse.metrics.moments import Summary
from mse.settings import Number, Settings

Verdict = Literal["pass", "fail", "too close"]


class Objective(Settings):
    """A metric, and the value that it must reach or stay under."""

    metric: InstanceOf[Metric]
    """A metric's name, "P(event)", or its table."""
    at_least: Number | None = None
    """The value to reach."""
    at_most: Number | None = None
    """The value to stay under."""

    @model_validator(mode="after")
    def _has_one_threshold(self) -> Self:
        if (self.at_least is None) == (self.at_most is None):
            raise ValueError("give either at_least or at_most")
        if self.metric.is_probability and not 0 <= self.threshold <= 1:
            raise ValueError(f"a probability is from 0 to 1, not {self.threshold:g}")
        return self

    @property
    def threshold(self) -> float:
        """Whichever of the two is given."""
        return self.at_least or self.at_most or 0.0

    def margin(self, value: float) -> float:
        """By how much a value meets it; negative if it does not."""
        return value - self.threshold if self.at_most is None else self.threshold - value

    def verdict(self, summary: Summary) -> Verdict:
        """Too close to call while the 95% interval of Monte Carlo error spans the threshold."""
        margin, reach = self.margin(summary.value), doubt(summary, self.metric.is_probability)
        if math.isnan(margin + reach) or -reach <= margin < reach:
            return "too close"
        return "pass" if margin >= 0 else "fail"

    def replicates_to_call(self, summary: Summary) -> float:
        """About how many would end a close call, if the value and the spread stayed as they are."""
        margin = abs(self.margin(summary.value))
        if margin == 0:
            return math.inf
        by_spread = summary.replicates * (doubt(summary, False) / margin) ** 2
        return max(by_spread, 3 / margin) if self.metric.is_probability else by_spread


def doubt(summary: Summary, is_probability: bool) -> float:
    """Half the width of the 95% interval of Monte Carlo error; NaN with under two replicates."""
    if summary.replicates < 2:
        return math.nan
    reach = float(stdtrit(summary.replicates - 1, 0.975)) * summary.error
    # What none of n replicates did could still happen in 3/n of them (Hanley and Lippman-Hand
    # 1983), though their spread is zero.
    return max(reach, 3 / summary.replicates) if is_probability else reach
