"""The search for the largest likelihood."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from operating_models.recruitment.contract import Recruitment


class Maximum(NamedTuple):
    """The best values that were found."""

    log_likelihood: float
    values: dict[str, float]
    on_bound: tuple[str, ...]


class Solution(NamedTuple):
    """A process at its maximum."""

    process: Recruitment
    maximum: Maximum


class Range(NamedTuple):
    """The values that a parameter may take. It is searched on the log scale if all are positive."""

    low: float
    high: float

    def to_search(self, value: float) -> float:
        """The nearest allowed value, on the search scale."""
        value = min(max(value, self.low), self.high)
        return math.log(value) if self.low > 0 else value

    def from_search(self, x: float) -> float:
        """Clipped, since exp(log(bound)) can fall just outside the bound."""
        return min(max(math.exp(x) if self.low > 0 else x, self.low), self.high)


def maximise(
    log_likelihood: Callable[..., float],
    ranges: Mapping[str, Range],
    starts: Iterable[Sequence[float]],
) -> Maximum:
    """The best of a search from each start. The function takes the values in the order of `ranges`.

    These likelihoods have several peaks and a few parameters, and are searched once, outside the
    loop, so many starts matter and an exact gradient does not.
    """
    # Only a fit should wait for this import.
    from scipy.optimize import minimize

    each = list(ranges.values())
    bounds = [(r.to_search(r.low), r.to_search(r.high)) for r in each]

    def values(x: Floats) -> list[float]:
        return [r.from_search(v) for r, v in zip(each, x.tolist(), strict=True)]

    def objective(x: Floats) -> float:
        return -log_likelihood(*values(x))

    searches = [
        minimize(
            objective,
            [r.to_search(v) for r, v in zip(each, start, strict=True)],
            method="L-BFGS-B",
            bounds=bounds,
            tol=1e-10,
        )
        for start in starts
    ]
    best = min(searches, key=lambda search: search.fun)
    at_bound = np.abs(best.x[:, None] - np.array(bounds)).min(axis=1) < 1e-4
    return Maximum(
        log_likelihood=-float(best.fun),
        values=dict(zip(ranges, values(best.x), strict=True)),
        on_bound=tuple(name for name, at in zip(ranges, at_bound, strict=True) if at),
    )


# Deviations are centred before a fit, and every process has a free level, because an assessment
# centres its deviations by a convention of its own. The level is no part of the fitted process.
LEVEL = Range(-40, 40)
SIGMA = Range(0.01, 5)
