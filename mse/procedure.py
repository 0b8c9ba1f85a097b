"""A management procedure: from data to a TAC, whatever goes wrong on the way."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from numbers import Real
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, InstanceOf, model_validator

from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context, Estimator, Rule, TruthEstimator
from mse.settings import Settings, Whole


class FitStatus(IntEnum):
    """How a year's assessment and advice went. The numbers are stored, so they never change."""

    NOT_ASSESSED = 0
    CONVERGED = 1
    NOT_CONVERGED = 2
    ESTIMATOR_ERROR = 3
    RULE_ERROR = 4


@dataclass(frozen=True, slots=True)
class Decision:
    """A TAC, and how it was reached."""

    tac: float
    status: FitStatus = FitStatus.NOT_ASSESSED
    estimate: Estimate | None = None
    """Only one that converged."""
    failure: str = ""
    """What went wrong, if `tac` is the fallback."""


class Procedure(Settings):
    """An estimator and a rule. It runs alike on simulated and on real data."""

    rule: InstanceOf[Rule]
    estimator: InstanceOf[Estimator] | InstanceOf[TruthEstimator] | None = None
    interval: Annotated[Whole, Field(ge=1)] = 1
    """Years from one decision to the next. The TAC holds in between."""
    fallback: Literal["last_tac", "closed"] = "last_tac"
    """The TAC when the fit or the rule fails."""

    @model_validator(mode="after")
    def _has_what_the_rule_needs(self) -> Self:
        if self.estimator is None and getattr(self.rule, "needs_estimate", False):
            raise ValueError('this rule needs an estimator, such as { kind = "perfect" }')
        return self

    def decide(
        self,
        observations: Observations,
        context: Context | None = None,
        truth: Callable[[], Estimate] | None = None,
    ) -> Decision:
        """Assess the stock and apply the rule. A failure is reported in the result, not raised.

        `truth` is called only for an estimator that asks for it by name.
        """
        if context is None:
            last_catch = float(observations.total_catch[-1])
            context = Context(year=observations.advice_year, last_tac=last_catch)
        fallback = context.last_tac if self.fallback == "last_tac" else 0.0
        # SystemExit too: a plug-in that calls sys.exit() must not end the study.
        try:
            estimate = self._assess(observations, context, truth)
        except (Exception, SystemExit) as error:
            return Decision(
                fallback, FitStatus.ESTIMATOR_ERROR, None, _blame(self.estimator, error)
            )
        if estimate is not None and not estimate.converged:
            failure = f"{type(self.estimator).__name__} did not converge"
            return Decision(fallback, FitStatus.NOT_CONVERGED, None, failure)
        try:
            tac = _checked_tac(self.rule.advise(estimate, observations, context))
        except (Exception, SystemExit) as error:
            return Decision(fallback, FitStatus.RULE_ERROR, estimate, _blame(self.rule, error))
        status = FitStatus.NOT_ASSESSED if estimate is None else FitStatus.CONVERGED
        return Decision(tac, status, estimate)

    def _assess(
        self, observations: Observations, context: Context, truth: Callable[[], Estimate] | None
    ) -> Estimate | None:
        if self.estimator is None:
            return None
        if not hasattr(self.estimator, "estimate_from_truth"):
            return _checked_estimate(self.estimator.estimate(observations, context))
        if truth is None:
            raise ValueError("it needs the truth, which real data do not have")
        estimator = cast(TruthEstimator, self.estimator)
        return _checked_estimate(estimator.estimate_from_truth(truth(), context))


def _checked_estimate(estimate: Any) -> Estimate:
    if not isinstance(estimate, Estimate):
        raise TypeError(f"it returned a {type(estimate).__name__}, not an mse.Estimate")
    if estimate.converged:
        for name in ("spawning_biomass", "b0", "bmsy", "fmsy", "msy"):
            _check_amount(name, getattr(estimate, name))
    return estimate


def _checked_tac(advice: Any) -> float:
    tac = advice.tac if isinstance(advice, Advice) else advice
    _check_amount("TAC", tac)
    return float(tac)


def _check_amount(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, float | Real):
        raise TypeError(f"its {name} is a {type(value).__name__}, not a number")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"its {name} is {value}; it must be finite and not negative")


def _blame(part: object, error: BaseException) -> str:
    return f"{type(part).__name__} failed with {type(error).__name__}: {error}"
