"""Rules that close the fishery below a limit and ramp up to a target rate."""

from typing import Literal, Self

from pydantic import model_validator

from harvest_rules.estimate_rule import EstimateRule
from harvest_rules.targets import Target, target_rate
from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.metrics import DFO_LIMIT, DFO_UPPER
from mse.settings import NonNegative, Proportion


class _Ramp(EstimateRule):
    limit: float
    upper: float
    target: Target

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.limit > self.upper:
            raise ValueError(f"limit ({self.limit:g}) must not be above upper ({self.upper:g})")
        return self

    def _height(self, status: float) -> float:
        """Zero up to the limit, one from the upper point, and a straight line between."""
        if status <= self.limit:
            return 0.0
        return 1.0 if status >= self.upper else (status - self.limit) / (self.upper - self.limit)


class FortyTen(_Ramp):
    """The Pacific Fishery Management Council's rule, on depletion d = B/B0."""

    limit: Proportion = 0.1
    """No fishing at or below this fraction of B0."""
    upper: Proportion = 0.4
    """The full target rate from this fraction of B0."""
    target: Target = "spr40"
    form: Literal["catch", "f"] = "catch"
    """Between the points, "catch" multiplies the catch at the target rate by (4/3)(d − 0.1)/d, as
    Martell (2010) does; "f" multiplies the rate by (d − 0.1)/0.3."""

    def _advice(self, estimate: Estimate, year: int) -> Advice:
        rate, height = target_rate(self.target, estimate), self._height(estimate.depletion)
        abc = estimate.catch_at(rate)
        if self.form == "f":
            return Advice(tac=estimate.catch_at(height * rate), abc=abc)
        share = height * self.upper / estimate.depletion if 0 < height < 1 else height
        return Advice(tac=share * abc, abc=abc)


class DfoZones(_Ramp):
    """Fisheries and Oceans Canada's precautionary approach, on B/BMSY."""

    limit: NonNegative = DFO_LIMIT
    """The limit reference point, as a fraction of BMSY. No fishing in the critical zone below."""
    upper: NonNegative = DFO_UPPER
    """The upper stock reference. The rate ramps up through the cautious zone to this point."""
    target: Target = "fmsy"
    """The removal reference: the rate in the healthy zone."""

    def _advice(self, estimate: Estimate, year: int) -> Advice:
        rate, height = target_rate(self.target, estimate), self._height(estimate.b_over_bmsy)
        return Advice(tac=estimate.catch_at(height * rate), abc=estimate.catch_at(rate))
