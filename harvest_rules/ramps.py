"""Rules that close the fishery below a limit and ramp up to a target rate."""

from typing import Literal, Self

from pydantic import model_validator

from harvest_rules.estimate_rule import EstimateRule
from harvest_rules.references import Reference, check_references, reference_biomass
from harvest_rules.targets import Target, target_rate
from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.settings import NonNegative, Proportion


class Ramp(EstimateRule):
    """No fishing up to a limit, the full rate from an upper point, and a straight line between."""

    reference: Reference
    """What the two points are multiples of: "b0", "bmsy", "dynamic_b0", the equilibrium biomass at
    an SPR such as "spr40", or past biomass, { mean = [1980, 1990] } or { minimum = [...] }."""
    limit: NonNegative
    """No fishing at or below this multiple of the reference."""
    upper: NonNegative
    """The full rate from this multiple of the reference."""
    upper_reference: Reference | None = None
    """If the upper point has another. Should it fall below the limit, the rule is a step there."""
    target: Target = "fmsy"
    """The full rate: "fmsy", "m", an SPR such as "spr40", or a number."""
    multiplier: NonNegative = 1.0
    """On the target rate."""
    form: Literal["catch", "f"] = "f"
    """What is straight between the points: the fishing rate, or the catch. For 40:10 at depletion
    d, "f" takes (d − 0.1)/0.3 of the rate, and "catch" (4/3)(d − 0.1)/d of that rate's catch."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.upper_reference is None and self.limit > self.upper:
            raise ValueError(f"limit ({self.limit:g}) must not be above upper ({self.upper:g})")
        return self

    def check(self, observations: Observations) -> None:
        """Refuse historical years that the data do not have."""
        check_references(observations, self.reference, self.upper_reference)

    def control_points(self, estimate: Estimate, observations: Observations) -> tuple[float, float]:
        """The limit and the upper point, in tonnes."""
        lower = higher = reference_biomass(self.reference, estimate, observations)
        if self.upper_reference is not None:
            higher = reference_biomass(self.upper_reference, estimate, observations)
        return self.limit * lower, max(self.upper * higher, self.limit * lower)

    def _advice(self, estimate: Estimate, observations: Observations, context: Context) -> Advice:
        limit, upper = self.control_points(estimate, observations)
        rate = self.multiplier * target_rate(self.target, estimate)
        biomass, abc = estimate.spawning_biomass, estimate.catch_at(rate)
        if biomass <= limit:
            tac = 0.0
        elif biomass >= upper:
            tac = abc
        else:
            height = (biomass - limit) / (upper - limit)
            tac = (
                estimate.catch_at(height * rate)
                if self.form == "f"
                else abc * height * upper / biomass
            )
        return Advice(tac=tac, abc=abc, limit=limit, upper=upper)


class FortyTen(Ramp):
    """The Pacific Fishery Management Council's 40:10 rule, on the catch as in Martell (2010)."""

    reference: Reference = "b0"
    limit: Proportion = 0.1
    upper: Proportion = 0.4
    target: Target = "spr40"
    form: Literal["catch", "f"] = "catch"


class TwentyFiveFive(FortyTen):
    """The same council's 25:5 rule for flatfish."""

    limit: Proportion = 0.05
    upper: Proportion = 0.25
    target: Target = "spr30"


class DfoZones(Ramp):
    """Fisheries and Oceans Canada's critical, cautious and healthy zones."""

    reference: Reference = "bmsy"
    limit: NonNegative = 0.4
    """The limit reference point."""
    upper: NonNegative = 0.8
    """The upper stock reference. `target` is the removal reference."""
