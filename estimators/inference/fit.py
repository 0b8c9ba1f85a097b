"""A model fitted to real data."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from estimators.inference.doubts import missed_indices
from estimators.inference.laplace import covariance_root
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.normal_draws import NormalDraws
from estimators.inference.notebook import html_table
from estimators.inference.parameters import on_bound
from estimators.inference.posterior import Posterior, by_year
from estimators.inference.residuals import Residuals
from estimators.inference.sampling.methods import draw_sample
from estimators.inference.sampling.metric import one_blas_thread
from estimators.inference.sampling.settings import PosteriorSettings
from estimators.inference.searches import Searches, jitter, profile, scale_is_open
from estimators.inference.standard_errors import intervals, standard_errors
from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError


class Fit:
    """An estimator's mode on one set of observations. An operating model can be built on it."""

    def __init__(self, model: Model, mode: Mode) -> None:
        self._model, self._mode = model, mode

    @property
    def observations(self) -> Observations:
        """The data that were fitted."""
        return self._model.observations

    @property
    def converged(self) -> bool:
        """Whether the largest gradient on the search scale is below 1e-3."""
        return self._mode.converged

    @property
    def largest_gradient(self) -> float:
        """On the search scale."""
        return self._mode.largest_gradient

    @property
    def objective(self) -> float:
        """The negative log of likelihood × priors, less constants."""
        return self._mode.objective

    @cached_property
    def estimate(self) -> Estimate:
        """The stock's state at the mode, as a harvest rule takes it."""
        model, mode = self._model, self._mode
        estimate = model.estimate(mode.values)
        bounds = on_bound(model.parameters, mode.space, mode.x) + estimate.on_bound
        return replace(
            estimate,
            converged=mode.converged,
            on_bound=bounds,
            intervals=self.intervals,
            doubts=partial(getattr, self, "doubts"),
            memory=mode,
        )

    @property
    def quantities(self) -> dict[str, float]:
        """Reference points, stock status and parameters at the mode, by name."""
        return self._model.report(self._mode.values)

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """Of each of `quantities`. Raises InputError if the fit is flat in some direction."""
        return {name: e * self._widening.get(name, 1.0) for name, e in self._local_errors.items()}

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        """The central interval of each of `quantities`, from its standard error."""
        factors = np.array([self._widening.get(name, 1.0) for name in self._model.free_names])
        root, errors = self._covariance_root * factors[:, None], self.standard_errors
        return intervals(self._model, self._mode, root, errors, probability)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Reasons that the model knows for distrusting this fit, even though it converged."""
        if not self.converged:
            return ()
        try:
            errors = self.standard_errors
        except InputError:
            errors = {}
        found = self._model.doubts(self._mode.values, errors) + missed_indices(self.residuals)
        if scale_is_open(self._model, self._mode):
            found.append(
                "the data fit about as well with a stock of ten times or a tenth the size, so its "
                "scale rests on a prior or a bound"
            )
        return tuple(found)

    @property
    def yearly(self) -> dict[str, Floats]:
        """[year] of biomass, recruitment, F and the like, up to the advice year."""
        return by_year(self._model, self._mode.values)

    @property
    def residuals(self) -> list[Residuals]:
        """The fit to each index series and each source of ages, at the mode."""
        return self._model.residuals(self._mode.values)

    def profile(self, name: str, values: Sequence[float] | None = None) -> Searches:
        """Refit with one parameter held at each value; by default, as far as the data allow."""
        return profile(self._model, self._mode, name, values)

    def jitter(self, starts: int = 20, *, seed: int = 1) -> Searches:
        """Refit from scattered starting values, to see whether there is a better mode."""
        return jitter(self._model, self._mode, starts, seed)

    def posterior(
        self,
        settings: PosteriorSettings | None = None,
        /,
        *,
        threads: int | None = None,
        **changes: Any,
    ) -> Posterior:
        """Draw from the posterior, as in `fit.posterior(method="nuts", draws=4000)`.

        The keywords are those of `PosteriorSettings`. The draws do not depend on `threads`.
        """
        settings = (settings or PosteriorSettings()).changed(**changes)
        return Posterior([draw_sample(self._model, self._mode, settings, threads)[0]])

    def stock(self) -> DrawnStock | None:
        """The stock at the mode, or None if it could not have given the real catch."""
        return self._model.stock(self._mode.values)

    @property
    def draw_problems(self) -> tuple[str, ...]:
        """Each reason not to take the stocks of `draw` for this fit's."""
        return self._normal_draws.problems

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """A stock from the normal approximation, among those that could give the real catch.

        Raises InputError if such draws disagree with the fit.
        """
        if problems := self.draw_problems:
            raise InputError(
                f"{'; '.join(problems)}, so no operating model can rest on them; give "
                'conditioning = "posterior", to sample by NUTS, or "mode"'
            )
        return self._normal_draws.draw(generator)[1]

    def __repr__(self) -> str:
        verdict = "converged" if self.converged else "NOT CONVERGED"
        bounds = f", on a bound of {', '.join(names)}" if (names := self.estimate.on_bound) else ""
        return f"<Fit to {self.observations.years[-1]}: {verdict}{bounds}>"

    def _repr_html_(self) -> str:
        return html_table("; ".join([repr(self)[1:-1], *self.doubts]), {"mode": self.quantities})

    @cached_property
    def _local_errors(self) -> dict[str, float]:
        return standard_errors(self._model, self._mode, self._covariance_root)

    @cached_property
    def _widening(self) -> dict[str, float]:
        if not self.converged:
            return {}
        errors = self._local_errors
        with one_blas_thread():
            return self._model.widening(self._mode.values, errors)

    @cached_property
    def _normal_draws(self) -> NormalDraws:
        return NormalDraws(self._model, self._mode, self._covariance_root)

    @cached_property
    def _covariance_root(self) -> Floats:
        with one_blas_thread():
            return covariance_root(self._model, self._mode)
