"""A stock: its data, and how it is assessed."""

from functools import cached_property
from typing import Any, Literal, TypeVar, get_args

import numpy as np

from estimators import Fit, Posterior, PosteriorSettings
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError, choices
from mse.settings import Settings

Part = TypeVar("Part")
Conditioning = Literal["mode", "laplace", "posterior"]


class Stock:
    """Observations and their estimator. It is fitted when first needed, and only once.

    `posterior` and `conditioning` are as in a stock file.
    """

    def __init__(
        self,
        *,
        name: str,
        observations: Observations,
        estimator: Any,
        posterior: PosteriorSettings | None = None,
        conditioning: Conditioning | None = None,
    ) -> None:
        if not hasattr(estimator, "fit"):
            raise InputError(
                f"estimator: {type(estimator).__name__} has no method fit, so it cannot assess "
                'a real stock; give one that has, such as kind = "tinss"'
            )
        check(estimator, observations)
        self.name, self.observations, self.estimator = name, observations, estimator
        self.posterior_settings = posterior or PosteriorSettings()
        self.conditioning = conditioning or ("posterior" if posterior else "laplace")
        if self.conditioning not in get_args(Conditioning):
            accepted = choices(str(conditioning), get_args(Conditioning))
            raise InputError(f"conditioning cannot be {conditioning!r}. {accepted}")

    @cached_property
    def fit(self) -> Fit:
        """The assessment of the real data."""
        return self.estimator.fit(self.observations)

    @cached_property
    def posterior(self) -> Posterior:
        """Its posterior, drawn as `posterior_settings` says."""
        return self.fit.posterior(self.posterior_settings)

    @property
    def assessment(self) -> dict[str, Any]:
        """All that decides its draws, beside the data."""
        drawn = {"posterior": self.posterior_settings} if self.conditioning == "posterior" else {}
        return {"estimator": self.estimator, "conditioning": self.conditioning, **drawn}

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One plausible stock, for an operating model."""
        if self.conditioning == "posterior":
            return self.posterior.draw(generator)
        if not self.fit.converged:
            raise InputError(
                f"the fit of {self.name} did not converge, so no operating model can rest on it; "
                "look at it with `mse fit`"
            )
        stock = self.fit.stock() if self.conditioning == "mode" else self.fit.draw(generator)
        if stock is None:
            raise InputError(
                f"at its mode {self.name} could not have supplied the real catch, so no operating "
                "model can rest on it; look at it with `mse fit`"
            )
        return stock

    def inform(self, estimator: Part) -> Part:
        """An estimator of the stock's own kind, with the stock's settings for those left out."""
        if isinstance(estimator, Settings) and type(estimator) is type(self.estimator):
            stated = {name: getattr(estimator, name) for name in estimator.model_fields_set}
            return type(estimator).model_validate(dict(self.estimator) | stated)
        return estimator


def check(estimator: object, observations: Observations) -> None:
    """Let an estimator that has a `check` method refuse data before any work."""
    if hasattr(estimator, "check"):
        estimator.check(observations)
