"""Recruitment whose log has other tails than the normal's."""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.former_names import formerly
from mse.settings import Number, Settings
from mse.streams import Streams

Scale = Annotated[Number, Field(ge=0.001, le=5)]

# A real year outside a distribution would have an infinite score, which would never wear off.
_MOST_EXTREME_SCORE = 5.0


class _Reshaped(Settings):
    """The standard normal scores of `Lognormal`, each moved to the same quantile of another law."""

    autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    """Of the scores. It carries on from the last real year."""

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        rho, log_mean, score = self.autocorrelation, self._log_mean(), 0.0
        if rho and len(history.years):
            below = self._cdf(float(history.recruitment_deviation[-1]) + log_mean)
            score = float(np.clip(ndtri(below), -_MOST_EXTREME_SCORE, _MOST_EXTREME_SCORE))
        shocks = math.sqrt(1 - rho**2) * streams.normal("recruitment", years)
        scores = np.array([score := rho * score + shock for shock in shocks.tolist()])
        return self._quantile(ndtr(scores)) - log_mean

    @abstractmethod
    def _cdf(self, x: float) -> float: ...

    @abstractmethod
    def _quantile(self, chance: Floats) -> Floats: ...

    @abstractmethod
    def _log_mean(self) -> float:
        """ln E[exp x]"""


class HeavyTailed(_Reshaped):
    """A log factor from Student's t, cut off so that the factor has a mean, which is one."""

    scale: Scale
    """Of the t. With many degrees of freedom it is the SD of the log factor."""
    degrees_of_freedom: Annotated[Number, Field(ge=1, le=1000)]
    """Of Student's t. Fewer give heavier tails."""
    limit: Annotated[Number, Field(ge=2, le=1e9)] = 100.0
    """No year is more than this many times above or below the median year."""

    def _cdf(self, x: float) -> float:
        below = float(stdtr(self.degrees_of_freedom, x / self.scale))
        return min(max((below - self._cut) / (1 - 2 * self._cut), 0.0), 1.0)

    def _quantile(self, chance: Floats) -> Floats:
        x = stdtrit(self.degrees_of_freedom, self._cut + chance * (1 - 2 * self._cut))
        return np.clip(self.scale * x, -math.log(self.limit), math.log(self.limit))

    def _log_mean(self) -> float:
        return _log_mean_of_t(self.scale, self.degrees_of_freedom, math.log(self.limit))

    @property
    def _cut(self) -> float:
        """The share of the t that lies beyond each end."""
        return float(stdtr(self.degrees_of_freedom, -math.log(self.limit) / self.scale))


class Skewed(_Reshaped):
    """A log factor that is normal with one SD below its mode and another above. The mean is one."""

    sd_below: Annotated[Scale, formerly("sigma_below")]
    """The scale of the log deviations on the poor side."""
    sd_above: Annotated[Scale, formerly("sigma_above")]
    """Their scale on the strong side."""

    def _cdf(self, x: float) -> float:
        if x < 0:
            return 2 * self._below * float(ndtr(x / self.sd_below))
        return 1 - 2 * (1 - self._below) * float(ndtr(-x / self.sd_above))

    def _quantile(self, chance: Floats) -> Floats:
        low = ndtri(np.minimum(chance / self._below, 1) / 2)
        high = -ndtri(np.minimum((1 - chance) / (1 - self._below), 1) / 2)
        return self.sd_below * low + self.sd_above * high

    def _log_mean(self) -> float:
        low = self._below * math.exp(self.sd_below**2 / 2) * ndtr(-self.sd_below)
        high = (1 - self._below) * math.exp(self.sd_above**2 / 2) * ndtr(self.sd_above)
        return math.log(2 * (low + high))

    @property
    def _below(self) -> float:
        """The share of years below the mode, at which the two halves meet."""
        return self.sd_below / (self.sd_below + self.sd_above)


def t_log_density(x: Floats, scale: float, freedom: float, top: float) -> Floats:
    """Of Student's t around zero, given that it is within ±`top`."""
    constant = gammaln((freedom + 1) / 2) - gammaln(freedom / 2) - math.log(math.pi * freedom) / 2
    kept = 1 - 2 * stdtr(freedom, -top / scale)
    return (
        constant - (freedom + 1) / 2 * np.log1p((x / scale) ** 2 / freedom) - np.log(scale * kept)
    )


@lru_cache(maxsize=64)
def _log_mean_of_t(scale: float, freedom: float, top: float) -> float:
    """By Gauss-Legendre in u, where x = scale × sinh u, which resolves both peak and tails."""
    nodes, weights = np.polynomial.legendre.leggauss(300)
    end = math.asinh(top / scale)
    x, dx = scale * np.sinh(end * nodes), scale * np.cosh(end * nodes) * end * weights
    return math.log((np.exp(x + t_log_density(x, scale, freedom, top)) * dx).sum())
