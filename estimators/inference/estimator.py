"""The base of the estimators that fit a likelihood."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from estimators.inference.fit import Fit
from estimators.inference.mode import Mode, extends, find_mode
from estimators.inference.model import Model
from estimators.inference.posterior import Posterior
from estimators.inference.sampling.chains import Tuning
from estimators.inference.sampling.methods import draw_sample
from estimators.inference.sampling.settings import PosteriorSettings
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.settings import Settings


class _Memory(NamedTuple):
    mode: Mode
    tuning: Tuning | None


class LikelihoodEstimator(Settings):
    """Settings that become a `Model` when they meet data."""

    posterior: PosteriorSettings | None = None
    """With this, an estimate for a rule is the posterior's medians, and carries its draws."""

    @abstractmethod
    def _model(self, observations: Observations) -> Model:
        """Raises InputError if the observations lack what the model needs."""

    def check(self, observations: Observations) -> None:
        """Raise InputError if these data can never be fitted with these settings."""
        self._model(observations)

    def _search(self, observations: Observations, previous: Mode | None) -> tuple[Model, Mode]:
        """The model and its mode. An estimator that fits in stages overrides this alone."""
        model = self._model(observations)
        return model, find_mode(model, previous)

    def fit(self, observations: Observations) -> Fit:
        """Assess a stock from ordinary starting values."""
        return Fit(*self._search(observations, None))

    def estimate(self, observations: Observations, context: Context, /) -> Estimate:
        """Assess a stock, starting from the last assessment if there was one."""
        memory = context.previous.memory if context.previous else None
        previous, last = memory if isinstance(memory, _Memory) else (memory, None)
        previous = previous if isinstance(previous, Mode) else None
        model, mode = self._search(observations, previous)
        if self.posterior is None:
            return Fit(model, mode).estimate
        seed = int(context.generator("posterior").integers(2**63))
        settings = self.posterior.model_copy(update={"seed": seed})
        last = last if previous and extends(model, previous) else None
        # Replicates already have a process for each core.
        sample, tuning = draw_sample(model, mode, settings, threads=1, last=last)
        doubts = partial(_doubts, sample.problems, Fit(model, mode))
        return replace(Posterior([sample]).estimate, doubts=doubts, memory=_Memory(mode, tuning))


def _doubts(of_draws: tuple[str, ...], fit: Fit) -> tuple[str, ...]:
    return (*of_draws, *fit.doubts)
