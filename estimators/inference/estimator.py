"""The base of the estimators that fit a likelihood."""

from abc import abstractmethod

from estimators.inference.fit import Fit
from estimators.inference.mode import Mode, find_mode
from estimators.inference.model import Model
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.settings import Settings


class LikelihoodEstimator(Settings):
    """Settings that become a `Model` when they meet data."""

    @abstractmethod
    def _model(self, observations: Observations) -> Model:
        """Raises InputError if the observations lack what the model needs."""

    def check(self, observations: Observations) -> None:
        """Raise InputError if these data can never be fitted with these settings."""
        self._model(observations)

    def fit(self, observations: Observations) -> Fit:
        """Assess a stock from ordinary starting values."""
        model = self._model(observations)
        return Fit(model, find_mode(model))

    def estimate(self, observations: Observations, context: Context, /) -> Estimate:
        """Assess a stock, starting from the last assessment if there was one."""
        model = self._model(observations)
        memory = context.previous.memory if context.previous else None
        return Fit(model, find_mode(model, memory if isinstance(memory, Mode) else None)).estimate
