"""A model fitted to real data."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from estimators.inference.laplace import covariance_root
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import set_values
from estimators.inference.parameters import on_bound
from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError

_MOST_DRAWS = 1000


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
        return replace(estimate, converged=mode.converged, on_bound=bounds, memory=mode)

    @property
    def quantities(self) -> dict[str, float]:
        """Reference points, stock status and parameters at the mode, by name."""
        return self._model.report(self._mode.values)

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """A stock from the normal approximation, among those that could give the real catch."""
        space = self._model.space(self._mode.values)
        for _ in range(_MOST_DRAWS):
            noise = generator.standard_normal(len(self._mode.x))
            # Not a matrix product, whose last bit can depend on the number of BLAS threads.
            set_values(space, self._mode.x + (self._covariance_root * noise).sum(axis=1))
            if (stock := self._model.stock(space.values)) is not None:
                return stock
        raise InputError(f"none of {_MOST_DRAWS} draws around the fit could supply the real catch")

    @cached_property
    def _covariance_root(self) -> Floats:
        return covariance_root(self._model, self._mode)
