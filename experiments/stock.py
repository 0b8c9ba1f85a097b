"""A stock: its data, and how it is assessed."""

from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from estimators import Fit
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.settings import Settings

Part = TypeVar("Part")


class Stock:
    """Observations and their estimator. It is fitted when first needed, and only once."""

    def __init__(self, *, name: str, observations: Observations, estimator: Any) -> None:
        if not hasattr(estimator, "fit"):
            raise InputError(
                f"estimator: {type(estimator).__name__} has no method fit, so it cannot assess "
                'a real stock; give one that has, such as kind = "tinss"'
            )
        check(estimator, observations)
        self.name, self.observations, self.estimator = name, observations, estimator

    @cached_property
    def fit(self) -> Fit:
        """The assessment of the real data."""
        return self.estimator.fit(self.observations)

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One plausible stock, for an operating model."""
        if not self.fit.converged:
            raise InputError(
                f"the fit of {self.name} did not converge, so no operating model can rest on it; "
                "look at it with `mse fit`"
            )
        return self.fit.draw(generator)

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
