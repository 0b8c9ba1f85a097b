"""Fits of the processes that have two kinds of year. Deviations are as in `shapes`."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from operating_models.recruitment.chain import Chain, Evidence, normal_log_density
from operating_models.recruitment.episodic import Episodic
from operating_models.recruitment.failures import Failures
from operating_models.recruitment.fitting.search import (
    LEVEL,
    SIGMA,
    Maximum,
    Range,
    Solution,
    maximise,
)
from operating_models.recruitment.regimes import Regimes

# Past a half, strong years are the ordinary ones and the rest are failures.
_FREQUENCY = Range(0.001, 0.5)
_RATIO = Range(1, 1e6)
# Regimes that last less than two years are an alternation, which is autocorrelation.
_DURATION = Range(2, 1000)
_LONGEST_WAIT = 60


class _Split(NamedTuple):
    """A first guess: the highest years are of one kind, and the rest of the other."""

    level: float
    sigma: float
    ratio: float
    share: float


def episodic(x: Floats) -> Solution:
    """Strong years by chance."""
    found = _by_chance(x)
    _, sigma, size, frequency = found.values.values()
    return Solution(Episodic(frequency=frequency, size=size, sd=sigma), found)


def failures(x: Floats) -> Solution:
    """Failed years are the strong years of the series upside down."""
    found = _by_chance(-x)
    _, sigma, ratio, frequency = found.values.values()
    return Solution(Failures(frequency=frequency, size=1 / ratio, sd=sigma), found)


def episodic_varied(x: Floats) -> Solution:
    """Strong years by chance, which vary more than ordinary ones."""
    # A likelihood with two SDs grows without limit as one closes on a single year.
    sigma = Range(min(max(float(np.nanstd(x)) / 10, SIGMA.low), 1), SIGMA.high)
    ranges = {
        "level": LEVEL,
        "sigma": sigma,
        "size": Range(1, 1e5),
        "frequency": _FREQUENCY,
        "size_sd": Range(0, 2),
    }
    starts = [(*split, 0.5) for split in _splits(x, (0.05, 0.15, 0.4))]
    found = maximise(partial(_mixture, x), ranges, [*starts, (*_by_chance(x).values.values(), 0)])
    _, sd, ratio, frequency, size_sd = found.values.values()
    size = ratio * math.exp(size_sd**2 / 2)
    return Solution(Episodic(frequency=frequency, size=size, sd=sd, size_sd=size_sd), found)


def episodic_spaced(x: Floats) -> Solution:
    """Strong years after uniform waits. The spacing and the rest are improved in turn.

    The likelihood that is reported is the mean over all spacings. Among hundreds, the best finds a
    rhythm in pure noise far more often than AIC's charge for two parameters allows for.
    """
    # No wait beyond half the series can be seen twice.
    limit = min(x.shape[1] // 2, _LONGEST_WAIT)
    chains = {
        (shortest, longest): Chain.of_waits(shortest, longest)
        for longest in range(2, limit + 1)
        for shortest in range(1, longest + 1)
        if shortest + longest >= 4
    }
    ranges = {"level": LEVEL, "sigma": SIGMA, "size": _RATIO}

    def by_spacing(values: Iterable[float]) -> dict[tuple[int, int], float]:
        evidence = _evidence(x, *values)
        return {waits: chain.filter(evidence)[0] / len(x) for waits, chain in chains.items()}

    tried: dict[tuple[int, int], Maximum] = {}
    for split in _splits(x, (0.04, 0.1, 0.25)):
        values: tuple[float, ...] = split[:3]
        while True:
            scores = by_spacing(values)
            if (waits := max(scores, key=scores.__getitem__)) in tried:
                break
            tried[waits] = maximise(partial(_hidden, x, chains[waits]), ranges, [values])
            values = tuple(tried[waits].values.values())
    waits, found = max(tried.items(), key=lambda item: item[1].log_likelihood)
    total = np.logaddexp.reduce(list(by_spacing(found.values.values()).values()))
    process = Episodic(spacing=waits, size=found.values["size"], sd=found.values["sigma"])
    return Solution(
        process,
        found._replace(
            log_likelihood=float(total) - math.log(len(chains)),
            on_bound=found.on_bound + (("spacing",) if waits[1] == limit else ()),
        ),
    )


def regimes(x: Floats) -> Solution:
    """Two regimes, low and high."""

    def log_likelihood(level: float, sigma: float, ratio: float, low: float, high: float) -> float:
        chain = Chain.of_regimes(np.array([[1 - 1 / low, 1 / low], [1 / high, 1 - 1 / high]]))
        return _hidden(x, chain, level, sigma, ratio)

    ranges = {
        "level": LEVEL,
        "sigma": SIGMA,
        "levels": _RATIO,
        "the low regime's duration": _DURATION,
        "the high regime's duration": _DURATION,
    }
    starts = [
        (*split[:3], cycle * (1 - split.share), cycle * split.share)
        for split in _splits(x, (0.15, 0.5, 0.85))
        for cycle in (6, 30)
    ]
    found = maximise(log_likelihood, ranges, starts)
    _, sigma, ratio, low, high = found.values.values()
    return Solution(Regimes(levels=(1.0, ratio), durations=(low, high), sd=sigma), found)


def _by_chance(x: Floats) -> Maximum:
    ranges = {"level": LEVEL, "sigma": SIGMA, "size": _RATIO, "frequency": _FREQUENCY}
    return maximise(partial(_mixture, x), ranges, _splits(x, (0.01, 0.05, 0.15, 0.3, 0.45)))


def _mixture(
    x: Floats, level: float, sigma: float, ratio: float, share: float, size_sd: float = 0.0
) -> float:
    ordinary = normal_log_density(x, level, sigma) + math.log1p(-share)
    strong = normal_log_density(x, level + math.log(ratio), math.hypot(sigma, size_sd))
    return float(np.logaddexp(ordinary, strong + math.log(share)).sum()) / len(x)


def _hidden(x: Floats, chain: Chain, level: float, sigma: float, ratio: float) -> float:
    return chain.filter(_evidence(x, level, sigma, ratio))[0] / len(x)


def _evidence(x: Floats, level: float, sigma: float, ratio: float) -> Evidence:
    return Evidence.of(x, level + np.log([1, ratio]), sigma)


def _splits(x: Floats, shares: Iterable[float]) -> Iterator[_Split]:
    ordered = np.sort(x[~np.isnan(x)])
    for share in shares:
        low, high = np.split(ordered, [-math.ceil(share * len(ordered))])
        sigma = math.sqrt((len(low) * low.var() + len(high) * high.var()) / len(ordered))
        yield _Split(float(low.mean()), sigma, math.exp(high.mean() - low.mean()), share)
