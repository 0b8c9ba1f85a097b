"""Advice from the whole posterior."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy as np
import scipy
from pydantic import Field, InstanceOf

from harvest_rules.constant import ConstantF
from harvest_rules.estimate_rule import EstimateRule
from harvest_rules.references import Reference, check_references, reference_biomass
from harvest_rules.targets import from_forecast
from mse.arrays import Floats
from mse.ceilings import HIGHEST_FITTED_F
from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context, Rule
from mse.errors import NoReferencePointError
from mse.procedure.checks import checked_advice
from mse.settings import Number, Positive, Whole

Probability = Annotated[Number, Field(gt=0, lt=1)]


class PStar(EstimateRule):
    """A quantile of the catch that another rule gives over the posterior's draws."""

    p: Probability
    """The chance that the TAC exceeds the catch that the rule would give the true stock."""
    rule: InstanceOf[Rule] = ConstantF()
    """By default FMSY, which makes `p` the probability of overfishing."""

    def check(self, observations: Observations) -> None:
        """As the inner rule does."""
        if hasattr(self.rule, "check"):
            self.rule.check(observations)

    def _advice(self, estimate: Estimate, observations: Observations, context: Context) -> Advice:
        def catch(_: int, draw: Estimate) -> float:
            return checked_advice(self.rule.advise(draw, observations, context)).tac

        catches = _catches(_draws(estimate), catch)
        return Advice(tac=float(np.quantile(catches, self.p)), abc=float(np.median(catches)))


class DecisionTable(EstimateRule):
    """The largest constant catch that leaves biomass above a point with a stated probability."""

    probability: Probability
    """The least chance that biomass ends above the point."""
    reference: Reference = "bmsy"
    """As for a ramp."""
    limit: Positive = 0.4
    """The point is this multiple of the reference."""
    years: Annotated[Whole, Field(ge=1, le=200)] = 5
    """Biomass is judged after this many years of the catch."""

    def check(self, observations: Observations) -> None:
        """Refuse historical years that the data do not have."""
        check_references(observations, self.reference)

    def _advice(self, estimate: Estimate, observations: Observations, context: Context) -> Advice:
        draws = _draws(estimate)
        normals = context.generator("decision table").standard_normal((len(draws), self.years))

        def catch(row: int, draw: Estimate) -> float:
            point = self.limit * reference_biomass(self.reference, draw, observations)
            return _largest_catch(draw, point, normals[row])

        bearable = sorted(_catches(draws, catch))
        # A catch is safe in the draws that can bear at least as much.
        return Advice(tac=bearable[-math.ceil(self.probability * len(draws) - 1e-9)])


def _draws(estimate: Estimate) -> Sequence[Estimate]:
    if not len(estimate.draws):
        raise ValueError("this rule needs draws: give the estimator a `posterior` setting")
    return estimate.draws


def _catches(draws: Sequence[Estimate], catch: Callable[[int, Estimate], float]) -> list[float]:
    """A draw that cannot replace itself can bear no catch. If none can, the rule fails."""
    found, lacking = [], []
    for row, draw in enumerate(draws):
        try:
            found.append(catch(row, draw))
        except NoReferencePointError as error:
            lacking.append(error)
    if not found:
        raise lacking[0]
    return found + [0.0] * len(lacking)


def _largest_catch(draw: Estimate, point: float, normals: Floats) -> float:
    project: Any = from_forecast(draw, "project", "decision_table")

    def margin(catch: float) -> float:
        return float(project(catch, normals)[-1]) - point

    most = draw.catch_at(HIGHEST_FITTED_F)
    if margin(0.0) <= 0:
        return 0.0
    return most if margin(most) >= 0 else float(scipy.optimize.brentq(margin, 0.0, most, rtol=1e-6))
