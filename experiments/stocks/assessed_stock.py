"""A stock's data, and how it is assessed: all that its summaries and its writers read."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any, Literal, Self, TypeVar, cast, get_args

import numpy as np

from estimators import Fit, Posterior, PosteriorSettings
from estimators.biomass_kernel.estimator import BiomassEstimator
from estimators.inference.posterior import require_alike
from estimators.inference.priors import Prior
from estimators.inference.retrospective import Retrospective, retrospective
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError, choices
from mse.settings import Settings

Part = TypeVar("Part")
Conditioning = Literal["mode", "laplace", "posterior"]


class AssessedStock:
    """Observations and their estimator, with the fit and the posterior once they are made."""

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
        self.conditioning = _checked(conditioning or ("posterior" if posterior else "laplace"))

        self.pooled: tuple[Self, ...] = ()
        """The stocks whose posteriors make up this one's, if it is a composite."""
        self.saved_as: str | None = None
        """A hash of the values, if they were read from a saved fit."""
        self.estimator_as_saved: Any = None
        """Before an earlier release's defaults were stated in it: as its stores describe it."""

    @classmethod
    def pool(cls, stocks: Sequence[Self]) -> Self:
        """A composite in which each fit counts the same. Its data and estimator are the first's."""
        parts = tuple(part for each in stocks for part in each.pooled or [each])
        if not parts:
            raise InputError("give at least one stock to pool")
        require_alike([(type(each.estimator), each.observations) for each in parts])
        composite = cls(
            name=" + ".join(each.name for each in parts),
            observations=parts[0].observations,
            estimator=parts[0].estimator,
            posterior=parts[0].posterior_settings,
        )
        composite.pooled = parts
        return composite

    def sampled(self, **changes: Any) -> Self:
        """The same stock with other `posterior_settings`, as in `stock.sampled(method="sir")`."""
        if self.pooled:
            return self.pool([each.sampled(**changes) for each in self.pooled])
        other = copy(self)
        other.posterior_settings = self.posterior_settings.changed(**changes)
        if other.posterior_settings != self.posterior_settings:
            vars(other).pop("posterior", None)
            other.saved_as = None
        return other

    def conditioned(self, conditioning: Conditioning) -> Self:
        """The same stock, with other draws for its operating models."""
        other = copy(self)
        other.conditioning = _checked(conditioning)
        if self.pooled and conditioning != "posterior":
            raise InputError(f"{self.name} pools several posteriors, and has no single mode")
        return other

    @cached_property
    def fit(self) -> Fit:
        """The assessment of the real data."""
        if self.pooled:
            raise InputError(f"{self.name} pools several posteriors, and has no single mode")
        return self.estimator.fit(self.observations)

    @cached_property
    def posterior(self) -> Posterior:
        """Its posterior, drawn as `posterior_settings` says."""
        if self.pooled:
            return Posterior.pool([each.posterior for each in self.pooled])
        return self.fit.posterior(self.posterior_settings)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of its fit, or of any that it pools. A plug-in's fit need have none."""
        fits = (each.fit for each in self.pooled or [self])
        return tuple(dict.fromkeys(doubt for fit in fits for doubt in getattr(fit, "doubts", ())))

    def retrospective(self, peels: int = 5) -> Retrospective:
        """Refit without the last year of data, the last two, and so on, for Mohn's rho."""
        return retrospective(self.estimator, self.observations, self.fit.estimate, peels)

    @property
    def assessment(self) -> dict[str, Any]:
        """All that decides its draws, beside the data."""
        if self.pooled:
            return {"pooled": self.pooled}
        drawn: dict[str, Any] = (
            {"posterior": self.posterior_settings} if self.conditioning == "posterior" else {}
        )
        drawn |= {"saved_as": self.saved_as} if self.saved_as else {}
        estimator = self.estimator_as_saved or self.estimator
        return {"estimator": estimator, "conditioning": self.conditioning, **drawn}

    def stored_summary(self) -> dict[str, Any] | None:
        """That of an earlier fit, for a stock whose draws are given."""
        return None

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
        """An estimator of the stock's own kind, with the stock's settings for those left out.

        Estimators without ages also share what they are told about the indices.
        """
        kind: Any = type(estimator)
        if isinstance(estimator, Settings) and kind is type(self.estimator):
            own = dict(self.estimator)
        elif issubclass(kind, BiomassEstimator) and isinstance(self.estimator, BiomassEstimator):
            own = self.estimator.index_settings
        else:
            return estimator
        return kind.model_validate(_laid_over(own, _stated(cast(Settings, estimator))))

    def __repr__(self) -> str:
        years = self.observations.years
        by = f", with {type(self.estimator).__name__}" if self.estimator else ""
        return f"<Stock {self.name}: {years[0]} to {years[-1]}{by}>"


def _stated(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in settings.model_fields_set}


def _laid_over(old: Any, new: Any) -> Any:
    """Key by key, at any depth. A prior, or a table of another kind, replaces the old one whole."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _laid_over(old.get(key), value) for key, value in new.items()}
    if not isinstance(new, Settings) or type(old) is not type(new) or isinstance(new, Prior):
        return new
    if "kind" in new.model_fields_set and dict(new)["kind"] != dict(old)["kind"]:
        return new
    return type(new).model_validate(_laid_over(_stated(old), _stated(new)))


def _checked(conditioning: Conditioning) -> Conditioning:
    if conditioning not in get_args(Conditioning):
        accepted = choices(str(conditioning), get_args(Conditioning))
        raise InputError(f"conditioning cannot be {conditioning!r}. {accepted}")
    return conditioning


def cautions_of(stock: object) -> list[str]:
    """A sentence for each of a stock's doubts, for whoever builds on it."""
    if not isinstance(stock, AssessedStock):
        return []
    return [f"in the fit of {stock.name}, {doubt}." for doubt in stock.doubts]


def check(part: object, observations: Observations) -> None:
    """Let an estimator or a rule that has a `check` method refuse data before any work."""
    if hasattr(part, "check"):
        part.check(observations)
