"""A prior for r from life history (McAllister et al. 2001; Cuif et al. 2009)."""

import math
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from estimators.inference.distribution import Distribution
from estimators.inference.priors import Estimable, Lognormal, Normal, Prior, within
from mse.arrays import Floats
from mse.errors import InputError
from mse.former_names import formerly
from mse.settings import Positive, Settings, Whole
from mse.streams import Streams

_DRAWS = 10_000
# McAllister and Duplisea (2012) drop lower values as biologically implausible.
_LOWEST_R = 0.005


class EulerLotka(Settings):
    """Monte Carlo solutions of Σ lₜ mₜ e^(−rt) = 1, over ages t from 1, for a vanishing stock.

    Each of the life-history values is a number or a prior, and they are drawn independently.
    Asymptotic length and the scale of weight cancel out, so they are not asked for.
    """

    kind: Literal["euler_lotka"] = "euler_lotka"
    stock_recruit: Literal["beverton_holt", "ricker"] = "beverton_holt"
    steepness: Annotated[Estimable, within(0.2)]
    natural_mortality: Annotated[Estimable, within(0, 5)]
    k: Annotated[Estimable, within(0, 10)]
    """Von Bertalanffy's k."""
    t0: Annotated[Estimable, within(-50, 1)] = 0.0
    """The age at which length would be zero."""
    weight_exponent: Annotated[Estimable, within(0, 10)] = 3.0
    """Weight is in proportion to length to this power."""
    maturity_age_50: Annotated[Estimable, within(0, 200), formerly("maturity_age")]
    """The median of the lognormal age at which females mature."""
    maturity_sd: Annotated[Estimable, within(0, 5)]
    """The SD of the log of that age."""
    oldest_age: Annotated[Whole, Field(ge=2, le=300)] = 50
    fit: Literal["lognormal", "normal"] = "lognormal"
    """The density that is matched to the draws, and serves as the prior."""
    lower: Positive | None = None
    """Bounds on r, as for any prior."""
    upper: Positive | None = None

    @model_validator(mode="after")
    def _gives_a_prior(self) -> Self:
        _ = self.prior
        return self

    @property
    def prior(self) -> Normal | Lognormal:
        """With the mean and SD of the draws, or of their logarithms."""
        return _matched(self)

    def draws(self) -> Floats:
        """The same 10,000 values of r every time, less any below 0.005."""
        age = np.arange(1, self.oldest_age + 1)
        steepness = self._draw("steepness", 0.2, 1 if self.stock_recruit != "ricker" else math.inf)
        if self.stock_recruit == "ricker":
            log_compensation = 1.25 * np.log(5 * steepness)
        else:
            log_compensation = np.log(4 * steepness / (1 - steepness))
        length = -np.expm1(-self._draw("k") * (age - self._draw("t0", -math.inf, 1)))
        spread = np.log(age / self._draw("maturity_age_50")) / self._draw("maturity_sd")
        maturing = np.exp((spread**2).min(axis=1, keepdims=True) / 2 - spread**2 / 2) / age
        spawn = np.exp(-self._draw("natural_mortality") * (age - 1)) * maturing.cumsum(axis=1)
        spawn *= length ** self._draw("weight_exponent")
        # An unfished recruit replaces itself once; in a vanishing stock, `compensation` times.
        spawn /= spawn.sum(axis=1, keepdims=True)
        r, change = np.zeros(_DRAWS), np.ones(1)
        while np.abs(change).max() > 1e-10:  # Newton's method on the log, which is convex.
            discounted = spawn * np.exp(-r[:, None] * age)
            total = discounted.sum(axis=1)
            generation = (discounted * age).sum(axis=1) / total
            r += (change := (np.log(total) + log_compensation[:, 0]) / generation)
        if (r >= _LOWEST_R).mean() < 0.5:
            raise ValueError(f"most draws of r are below {_LOWEST_R}; check the steepness")
        return r[r >= _LOWEST_R]

    def _draw(self, name: str, lowest: float = 0.0, highest: float = math.inf) -> Floats:
        """[draw, 1], from the part of the prior that lies between two limits."""
        setting = getattr(self, name)
        if not isinstance(setting, Prior):
            if setting is None or not lowest < setting < highest:
                raise ValueError(f"{name}: give a prior, or a number from {lowest} to {highest}")
            return np.full((_DRAWS, 1), setting)
        try:
            distribution = Distribution(setting, lowest, highest)
        except InputError as error:
            raise ValueError(f"{name}: {error}; it must be from {lowest} to {highest}") from None
        return distribution.quantiles(Streams(0, 0).generator(name).random((_DRAWS, 1)))


# A loop asks for the prior in every year.
@lru_cache(maxsize=32)
def _matched(history: EulerLotka) -> Normal | Lognormal:
    draws, bounds = history.draws(), {"lower": history.lower, "upper": history.upper}
    if not np.ptp(draws) > 1e-9:
        raise ValueError(
            f"nothing in the life history is uncertain; give some priors, or r = {draws[0]:.4g}"
        )
    if history.fit == "normal":
        return Normal(mean=float(draws.mean()), sd=float(draws.std()), **bounds)
    logs = np.log(draws)
    return Lognormal(median=math.exp(logs.mean()), sd=float(logs.std()), **bounds)
