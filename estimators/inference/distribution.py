"""Priors as distributions to draw from."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from estimators.inference.priors import Prior
from mse.arrays import Floats
from mse.errors import InputError


class Distribution:
    """A prior cut off at its bounds, and at any narrower limits."""

    def __init__(self, prior: Prior, lowest: float = -math.inf, highest: float = math.inf) -> None:
        self._prior, share = prior, _form(prior).share
        lower = lowest if prior.lower is None else max(prior.lower, lowest)
        upper = highest if prior.upper is None else min(prior.upper, highest)
        with np.errstate(divide="ignore"):
            shares = share(np.clip([lower, upper], *prior.support))
        self._bounds, self._shares = (lower, upper), np.clip(shares, 0, 1).tolist()
        if not self._shares[1] - self._shares[0] > 1e-9:
            raise InputError("lower and upper leave next to nothing of this distribution")

    def quantile(self, probability: float) -> float:
        """The value that a draw falls below with this probability."""
        return float(self.quantiles(np.array(probability)))

    def quantiles(self, probabilities: Floats) -> Floats:
        """Likewise, for each of many."""
        low, high = self._shares
        with np.errstate(divide="ignore"):
            values = _form(self._prior).value(low + probabilities * (high - low))
        return np.clip(values, *self._bounds)


class _Form(NamedTuple):
    """scipy.stats has these too, but takes half a second to import and 0.1 ms for each draw."""

    share: Callable[[Floats], Floats]
    """Of the whole distribution that lies below a value."""
    value: Callable[[Floats], Floats]


def _form(prior: Any) -> _Form:
    if prior.kind in ("uniform", "log_uniform"):
        low, high = prior.lower, prior.upper
        if low is None or high is None:
            raise InputError(f"a {prior.kind} distribution needs lower and upper")
        if prior.kind == "uniform":
            return _Form(lambda v: (v - low) / (high - low), lambda p: low + p * (high - low))
        if low <= 0:
            raise InputError("a log_uniform distribution needs lower above 0")
        span = math.log(high / low)
        return _Form(lambda v: np.log(v / low) / span, lambda p: low * np.exp(p * span))
    a, b, *over = prior.arguments
    if prior.kind == "normal":
        return _Form(lambda v: special.ndtr((v - a) / b), lambda p: a + b * special.ndtri(p))
    if prior.kind == "lognormal":
        return _Form(
            lambda v: special.ndtr((np.log(v) - a) / b), lambda p: np.exp(a + b * special.ndtri(p))
        )
    if prior.kind == "beta":
        low, width = over[0], over[1] - over[0]
        return _Form(
            lambda v: special.betainc(a, b, (v - low) / width),
            lambda p: low + width * special.betaincinv(a, b, p),
        )
    if prior.kind == "gamma":
        return _Form(lambda v: special.gammainc(a, b * v), lambda p: special.gammaincinv(a, p) / b)
    return _Form(lambda v: special.gammaincc(a, b / v), lambda p: b / special.gammainccinv(a, p))
