"""Rules that do not respond to the stock's status."""

from harvest_rules.estimate_rule import EstimateRule
from harvest_rules.targets import Target, target_rate
from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.settings import NonNegative, Settings


class ConstantF(EstimateRule):
    """The same fishing rate at any biomass."""

    target: Target = "fmsy"
    multiplier: NonNegative = 1.0
    """On the target rate, as in 0.75 FMSY."""

    def _advice(self, estimate: Estimate, year: int) -> Advice:
        return Advice(tac=estimate.catch_at(self.multiplier * target_rate(self.target, estimate)))


class ConstantCatch(Settings):
    """The same TAC every year. It needs no estimator."""

    catch: NonNegative
    """In tonnes."""

    def advise(
        self, estimate: Estimate | None, observations: Observations, context: Context, /
    ) -> Advice:
        """The TAC for the advice year."""
        return Advice(tac=self.catch)
