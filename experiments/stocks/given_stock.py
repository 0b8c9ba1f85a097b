"""A stock whose draws are given: stated, read from another program's report, or stored."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from estimators import Fit, PosteriorSettings
from experiments.stocks.assessed_stock import Conditioning
from experiments.stocks.stock import Stock
from mse.contracts.fitted_stock import DrawnStock, FittedStock, Unpublished, draw_for
from mse.errors import InputError


class GivenStock(Stock):
    """It serves operating models, and has nothing to fit.

    `estimator`, if any, holds an assessor's fixed values and priors for procedures of its kind.
    `origin` ends the sentence "NAME is ...", and `identity` is all that decides the draws.
    `summary` is that of the fit which the draws came from, if it was kept.
    """

    def __init__(
        self,
        *,
        name: str,
        source: FittedStock,
        origin: str,
        identity: Mapping[str, Any],
        estimator: Any = None,
        summary: Mapping[str, Any] | None = None,
    ) -> None:
        self.name, self.observations, self.estimator = name, source.observations, estimator
        self.source, self.origin, self._identity = source, origin, identity
        self.unpublished: Unpublished | None = getattr(source, "unpublished", None)
        self.posterior_settings, self.conditioning = PosteriorSettings(), "posterior"
        self.pooled, self.saved_as, self._summary = (), None, summary

    @cached_property
    def fit(self) -> Fit:
        """There is none."""
        raise self._nothing_to_fit()

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the fit that the draws came from, if its summary was kept."""
        return tuple((self._summary or {}).get("problems", ()))

    def stored_summary(self) -> dict[str, Any]:
        """Of the fit that the draws came from, as it was then."""
        if self._summary is None:
            raise self._nothing_to_fit()
        note = f"nothing was fitted just now: {self.name} is {self.origin}, and this is its record"
        return {"stock": self.name, **self._summary, "stored": note}

    def sampled(self, **changes: Any) -> Self:
        """Itself, since its draws cannot be made in any other way."""
        if changes:
            raise self._nothing_to_fit()
        return self

    def conditioned(self, conditioning: Conditioning) -> Self:
        """Itself, since it has no draws but those that it was given."""
        if conditioning != "posterior":
            raise InputError(
                f"{self.name} is {self.origin}, so it has no {conditioning!r} to be conditioned "
                "on; leave conditioning out"
            )
        return self

    def save(self, path: str | Path, *, posterior: bool = False) -> None:
        """There is no fit to save."""
        raise self._nothing_to_fit()

    @property
    def assessment(self) -> dict[str, Any]:
        """All that decides its draws, beside the data."""
        return {"estimator": self.estimator, **self._identity}

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One plausible stock, for an operating model."""
        return self.source.draw(generator)

    def draw_for(self, generator: np.random.Generator, weight_years: tuple[int, int]) -> DrawnStock:
        """The same, for a future with the mean weights of these years."""
        return draw_for(self.source, generator, weight_years)

    def _nothing_to_fit(self) -> InputError:
        return InputError(
            f"{self.name} is {self.origin}, so there is nothing to fit. It can serve as the stock "
            "of an operating model or of a projection."
        )
