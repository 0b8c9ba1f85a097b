"""Rules that do not respond to the stock's status."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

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
    """One of "fmsy", "m", an SPR such as "spr40", or a rate."""
    multiplier: NonNegative = 1.0
    """On the target rate, as in 0.75 FMSY."""

    def _advice(self, estimate: Estimate, observations: Observations, context: Context) -> Advice:
        return Advice(tac=estimate.catch_at(self.multiplier * target_rate(self.target, estimate)))


class ConstantCatch(Settings):
    """The same TAC every year. It needs no estimator."""

    catch: NonNegative
    """In tonnes."""

    reads_ages: ClassVar[bool] = False

    def advise(
        self, estimate: Estimate | None, observations: Observations, context: Context, /
    ) -> float:
        """The TAC for the advice year."""
        return self.catch


class Schedule(Settings):
    """A catch or a fishing rate for each projected year. The last holds from then on."""

    catches: tuple[NonNegative, ...] | None = Field(default=None, min_length=1)
    """In tonnes."""
    rates: tuple[Target, ...] | None = Field(default=None, min_length=1)
    """Each a rate, "fmsy", "m", or an SPR such as "spr40"."""

    reads_ages: ClassVar[bool] = False

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if (self.catches is None) == (self.rates is None):
            raise ValueError("give either catches or rates")
        return self

    @property
    def needs_estimate(self) -> bool:
        """A rate needs a biomass to become a catch."""
        return self.rates is not None

    def advise(
        self, estimate: Estimate | None, observations: Observations, context: Context, /
    ) -> float:
        """The TAC for the advice year."""
        steps = self.catches or self.rates or ()
        step = steps[min(len(context.tacs), len(steps) - 1)]
        if self.rates is None:
            return float(step)
        if estimate is None:
            raise ValueError("a schedule of rates needs an estimate")
        return estimate.catch_at(target_rate(step, estimate))
