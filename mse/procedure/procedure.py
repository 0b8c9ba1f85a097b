"""An estimator and a rule, with the calendar and the limits that bind them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field, InstanceOf, model_validator

from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context, Estimator, Rule, TruthEstimator
from mse.procedure.checks import checked_advice, checked_estimate
from mse.procedure.decision import Decision, FitStatus
from mse.procedure.lag import lagged
from mse.procedure.news import for_assessment, for_interim, has_news
from mse.procedure.reference_points import with_reference_points
from mse.settings import NonNegative, Positive, Proportion, Settings, Whole

Truth = Callable[[], Estimate]

# SystemExit too: a plug-in that calls sys.exit() must not end the study.
_FAILURES = (Exception, SystemExit)


def _no_truth() -> Estimate:
    raise ValueError("it needs the truth, which real data do not have")


class Procedure(Settings):
    """How the TAC is set. It runs alike on simulated and on real data."""

    rule: InstanceOf[Rule]
    """Turns the estimate, or the data, into a TAC."""
    estimator: InstanceOf[Estimator] | InstanceOf[TruthEstimator] | None = None
    """Assesses the stock. A rule on the data alone needs none."""
    interval: Annotated[Whole, Field(ge=1)] = 1
    """Years from one assessment to the next."""
    interim: InstanceOf[Rule] | None = None
    """A rule on the data alone, for the years between assessments. Without one, the TAC holds."""
    lag: Annotated[Whole, Field(le=100)] = 0
    """Advice for year t uses data through t − 1 − lag, and takes later catches to be their TACs."""
    reference_points: Literal["estimated", "first", "true"] = "estimated"
    """Those of each assessment, of the first one that converged, or of the truth."""
    max_increase: NonNegative | None = None
    """The most that the TAC rises in a year, such as 0.2. It does not bind a TAC of zero."""
    max_decrease: Proportion | None = None
    """The most that the TAC falls in a year, even if the rule would close the fishery."""
    floor: NonNegative = 0.0
    """The lowest TAC, in tonnes. The floor and the cap prevail over the limits on change."""
    cap: NonNegative | None = None
    """The highest TAC, in tonnes."""
    fallback: Literal["last_tac", "closed"] = "last_tac"
    """The TAC when the fit or the rule fails."""
    feedback: Annotated[bool, Field(strict=True)] = True
    """If false, the rule acts on the truth and the estimator only looks on, to measure its bias."""
    true_values: dict[str, Positive] = Field(default_factory=dict)
    """Fixes parameters of the estimator at these multiples of each replicate's true values."""

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if self.estimator is None:
            needed = getattr(self.rule, "needs_estimate", False) or self.true_values
            if needed or not self.feedback or self.reference_points != "estimated":
                raise ValueError('these settings need an estimator, such as { kind = "perfect" }')
        if self.interim is not None and self.interval == 1:
            raise ValueError("interim: there are no years between assessments; set interval")
        if getattr(self.interim, "needs_estimate", False):
            raise ValueError('interim: give a rule on the data alone, such as "index_change"')
        if self.lag and hasattr(self.estimator, "estimate_from_truth"):
            raise ValueError("lag: this estimator reads no data, so a lag would change nothing")
        if self.cap is not None and self.floor > self.cap:
            raise ValueError(f"floor ({self.floor:g}) must not be above cap ({self.cap:g})")
        return self

    @property
    def needs_truth(self) -> bool:
        """If so, it cannot run on real data."""
        asks = self.reference_points == "true" or bool(self.true_values) or not self.feedback
        return asks or hasattr(self.estimator, "estimate_from_truth")

    @property
    def reads_ages(self) -> bool:
        """A part with `reads_ages = False` spares the operating model drawing age samples."""
        return any(getattr(part, "reads_ages", True) for part in self._readers())

    @property
    def reads_lengths(self) -> bool:
        """The same for `reads_lengths`, which by default is a part's `reads_ages`."""
        return any(
            getattr(part, "reads_lengths", getattr(part, "reads_ages", True))
            for part in self._readers()
        )

    def followed(self, observations: Observations) -> set[str]:
        """The series that its rules say that they will follow, given the first data."""
        context, names = Context.at_first(observations), set()
        data = lagged(observations, self.lag, context) if self.lag else observations
        for rule in self.rule, getattr(self.rule, "rule", None), self.interim:
            if follows := getattr(rule, "follows", None):
                # What makes this fail makes the rule fail too, and is counted there.
                with suppress(Exception):
                    names.add(follows(data, context))
        return names

    def _readers(self) -> list[Any]:
        """The parts that are given the data."""
        of_data = None if hasattr(self.estimator, "estimate_from_truth") else self.estimator
        parts = of_data, self.rule, getattr(self.rule, "rule", None), self.interim
        return [part for part in parts if part is not None]

    def decide(
        self, observations: Observations, context: Context | None = None, truth: Truth = _no_truth
    ) -> Decision:
        """Assess if it is due, and apply the rule. A failure is told in the result, not raised.

        `truth` is called only for a part or a setting that asks for it by name.
        """
        if context is None:
            context = Context.at_first(observations)
        if self.lag:
            observations = lagged(observations, self.lag, context)
        decision = Decision(context.last_tac, indices=observations.indices)
        if len(context.tacs) % self.interval:
            decision.is_interim = True
            if self.interim is not None:
                told = for_interim(self.rule, self.interim, observations, context)
                self._advise(self.interim, None, observations, context, told, decision)
            elif context.last_tac or self.fallback != "closed":
                # A stated TAC may lie outside the range. A closure after a failure stands.
                decision.tac = self._within_range(context.last_tac)
            return decision

        told = context
        if self.interim is not None:
            told = for_assessment(self.rule, self.interim, self.interval, observations, context)
            context = replace(told, last_tac=context.last_tac)
        estimate = self._assess(observations, context, truth, decision) if self.estimator else None
        if not self.feedback:
            self._advise(self.rule, truth(), observations, context, told, decision)
        elif not decision.failure:
            self._advise(self.rule, estimate, observations, context, told, decision)
        else:
            decision.tac = self._fallback(context)
        if self.interim is not None and decision.advice is not None:
            decision.had_news = has_news(self.rule, observations, context)
        return decision

    def _assess(
        self, observations: Observations, context: Context, truth: Truth, decision: Decision
    ) -> Estimate | None:
        """Note the fit in the decision, and return the estimate for the rule."""
        try:
            if hasattr(self.estimator, "estimate_from_truth"):
                found = cast(TruthEstimator, self.estimator).estimate_from_truth(truth(), context)
            else:
                found = cast(Estimator, self.estimator).estimate(observations, context)
            decision.estimate = estimate = checked_estimate(found)
            true = self.reference_points == "true"
            source = truth() if true else self.reference_points == "first" and context.first
            if source and estimate.converged:
                fleets = len(observations.fleets)
                estimate = with_reference_points(estimate, source, same_year=true, fleets=fleets)
        except _FAILURES as error:
            _blame(self.estimator, error, FitStatus.ESTIMATOR_ERROR, decision)
            return None
        decision.status = FitStatus.CONVERGED if estimate.converged else FitStatus.NOT_CONVERGED
        if not estimate.converged:
            decision.failure = f"{type(self.estimator).__name__} did not converge"
        return estimate

    def _advise(
        self,
        rule: Rule,
        estimate: Estimate | None,
        observations: Observations,
        context: Context,
        told: Context,
        decision: Decision,
    ) -> None:
        """The rule is given `told`. The limits and the fallback go by the real last TAC."""
        try:
            decision.advice = advice = checked_advice(rule.advise(estimate, observations, told))
        except _FAILURES as error:
            _blame(rule, error, FitStatus.RULE_ERROR, decision)
            decision.tac = self._fallback(context)
        else:
            decision.observations = observations
            decision.tac = self._constrain(float(advice.tac), context.last_tac)

    def _constrain(self, tac: float, last_tac: float) -> float:
        if self.max_increase is not None and last_tac > 0:
            tac = min(tac, last_tac * (1 + self.max_increase))
        if self.max_decrease is not None:
            tac = max(tac, last_tac * (1 - self.max_decrease))
        return self._within_range(tac)

    def _within_range(self, tac: float) -> float:
        return min(max(tac, self.floor), math.inf if self.cap is None else self.cap)

    def _fallback(self, context: Context) -> float:
        return self._within_range(context.last_tac) if self.fallback == "last_tac" else 0.0


def _blame(part: object, error: BaseException, status: FitStatus, decision: Decision) -> None:
    decision.status, decision.error = status, error
    decision.failure = f"{type(part).__name__} failed with {type(error).__name__}: {error}"
