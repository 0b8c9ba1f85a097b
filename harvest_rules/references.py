"""The biomass against which a rule measures a stock."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, SerializeAsAny, model_validator

from harvest_rules.targets import from_forecast, is_spr, of_zero, spr_of
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.settings import Settings, Span


class Historical(Settings):
    """The mean or the minimum of the estimated biomass over some years, [first, last]."""

    mean: Span | None = None
    """The years to average."""
    minimum: Span | None = None
    """The years whose lowest is taken."""

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if (self.mean is None) == (self.minimum is None):
            raise ValueError("give either mean or minimum, as [first year, last year]")
        return self

    def rows(self, observations: Observations) -> slice:
        """Where these years are among those of the data."""
        first, last = self.mean or self.minimum or (0, 0)
        start, end = int(observations.years[0]), int(observations.years[-1])
        if not start <= first <= last <= end:
            raise InputError(f"the years {first} to {last} are not all within {start} to {end}")
        return slice(first - start, last - start + 1)


def _checked(given: Any) -> str | Historical:
    if isinstance(given, dict | Historical):
        return Historical.model_validate(given)
    if isinstance(given, str) and (given in ("b0", "bmsy", "dynamic_b0") or is_spr(given)):
        return given
    raise ValueError(
        'give "b0", "bmsy", "dynamic_b0", an SPR such as "spr40", '
        "{ mean = [first, last] } or { minimum = [first, last] }"
    )


Reference = Annotated[SerializeAsAny[str | Historical], PlainValidator(_checked)]


def reference_biomass(
    reference: str | Historical, estimate: Estimate, observations: Observations
) -> float:
    """In tonnes, according to an estimate. Against one of zero, any stock would look healthy."""
    if (biomass := _biomass(reference, estimate, observations)) > 0:
        return biomass
    raise of_zero(reference if isinstance(reference, str) else "past biomass")


def _biomass(reference: str | Historical, estimate: Estimate, observations: Observations) -> float:
    if isinstance(reference, Historical):
        if estimate.past_biomass is None:
            raise ValueError("a historical reference needs an estimator that gives past_biomass")
        if (rows := reference.rows(observations)).stop > len(estimate.past_biomass):
            last = observations.years[0] + len(estimate.past_biomass) - 1
            raise ValueError(
                f"the reference's years go beyond the past biomass, which ends in {last}"
            )
        past = estimate.past_biomass[rows]
        return float(past.mean() if reference.mean else past.min())
    if is_spr(reference):
        return from_forecast(estimate, "biomass_at_spr", repr(reference))(spr_of(reference))
    if (biomass := getattr(estimate, reference)) is None:
        raise ValueError(f"this estimator gives no {reference}")
    return float(biomass)


def check_references(observations: Observations, *references: str | Historical | None) -> None:
    """Refuse historical years that the data do not have."""
    for each in references:
        if isinstance(each, Historical):
            each.rows(observations)
