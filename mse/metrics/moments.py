"""Means over replicates and their Monte Carlo errors, gathered a batch at a time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats

_RESAMPLES = 4000


class Summary(NamedTuple):
    """The value and the error are NaN where there are too few replicates."""

    value: float
    error: float
    replicates: int


class Moments:
    """The mean and covariance of a vector that is measured once in each replicate."""

    def __init__(self) -> None:
        self.count = 0
        self.mean: Floats = np.zeros(1)
        self._products: Floats = np.zeros((1, 1))

    def add(self, values: Floats) -> None:
        """Pool a batch, [replicate, component], with those before (Chan et al. 1979)."""
        if len(values):
            mean, before = values.mean(axis=0), self.count
            self.count += len(values)
            gap, share, centred = mean - self.mean, len(values) / self.count, values - mean
            self._products = (
                self._products + centred.T @ centred + np.outer(gap, gap) * before * share
            )
            self.mean = self.mean + gap * share

    def summary(self, statistic: Callable[[Floats], Floats] | None = None) -> Summary:
        """The mean of a single component; or, of several, a function along the last axis.

        A function such as a minimum has no formula for its error, so that is its spread over
        draws from the normal distribution of the means.
        """
        if not self.count:
            return Summary(math.nan, math.nan, 0)
        covariance = self._products / (self.count * max(self.count - 1, 1))
        if statistic is None or len(self.mean) == 1:
            value, error = self.mean[0], math.sqrt(covariance[0, 0])
        else:
            means = np.random.default_rng(0).multivariate_normal(
                self.mean, covariance, _RESAMPLES, method="eigh", check_valid="ignore"
            )
            value, error = statistic(self.mean), float(statistic(means).std())
        return Summary(float(value), error if self.count > 1 else math.nan, self.count)
