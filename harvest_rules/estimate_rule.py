"""The base of the rules that need an estimate."""

from abc import abstractmethod
from typing import ClassVar

from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.settings import Settings


class EstimateRule(Settings):
    """A rule that cannot run without an estimator."""

    needs_estimate: ClassVar[bool] = True
    reads_ages: ClassVar[bool] = False

    def advise(
        self, estimate: Estimate | None, observations: Observations, context: Context, /
    ) -> Advice:
        """The TAC for the advice year."""
        if estimate is None:
            raise ValueError("this rule needs an estimate")
        return self._advice(estimate, observations, context)

    @abstractmethod
    def _advice(
        self, estimate: Estimate, observations: Observations, context: Context
    ) -> Advice: ...
