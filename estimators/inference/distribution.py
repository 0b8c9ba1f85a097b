"""Priors as distributions to draw from."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.inference.priors import Prior
from mse.arrays import Floats
from mse.errors import InputError


class Distribution:
    """A prior cut off at its bounds, and at any narrower limits."""

    def __init__(self, prior: Prior, lowest: float = -math.inf, highest: float = math.inf) -> None:
        self._whole = _scipy_form(prior)
        lower = lowest if prior.lower is None else max(prior.lower, lowest)
        upper = highest if prior.upper is None else min(prior.upper, highest)
        self._bounds, self._shares = (lower, upper), self._whole.cdf([lower, upper]).tolist()
        if not self._shares[1] - self._shares[0] > 1e-9:
            raise InputError("lower and upper leave next to nothing of this distribution")

    def quantile(self, probability: float) -> float:
        """The value that a draw falls below with this probability."""
        return float(self.quantiles(np.array(probability)))

    def quantiles(self, probabilities: Floats) -> Floats:
        """Likewise, for each of many."""
        low, high = self._shares
        return np.clip(self._whole.ppf(low + probabilities * (high - low)), *self._bounds)


def _scipy_form(prior: Any) -> Any:
    # Half a second to import, so only those who state a distribution wait for it.
    from scipy import stats

    if prior.kind in ("uniform", "log_uniform"):
        if prior.lower is None or prior.upper is None:
            raise InputError(f"a {prior.kind} distribution needs lower and upper")
        if prior.kind == "uniform":
            return stats.uniform(prior.lower, prior.upper - prior.lower)
        if prior.lower <= 0:
            raise InputError("a log_uniform distribution needs lower above 0")
        return stats.loguniform(prior.lower, prior.upper)
    forms: dict[str, Callable[[], Any]] = {
        "normal": lambda: stats.norm(prior.mean, prior.sd),
        "lognormal": lambda: stats.lognorm(prior.sd, scale=prior.median),
        "beta": lambda: stats.beta(prior.a, prior.b, prior.over[0], prior.over[1] - prior.over[0]),
        "gamma": lambda: stats.gamma(prior.shape, scale=1 / prior.rate),
        "inverse_gamma": lambda: stats.invgamma(prior.shape, scale=prior.scale),
    }
    return forms[prior.kind]()
