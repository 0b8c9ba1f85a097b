"""A standard deviation, whose prior may be stated on the variance or on the precision."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, SerializeAsAny, TypeAdapter, model_validator

from estimators.inference.parameters import Parameter, parameter
from estimators.inference.priors import Estimable, Prior, within
from mse.settings import Settings

_SD: TypeAdapter[Any] = TypeAdapter(Annotated[Estimable, within(0, 5, open_ends=False)])


class Squared(Settings):
    """Stands for a standard deviation. Give one of the two."""

    variance: Annotated[Estimable, within(0, 25)] = None
    precision: Annotated[Estimable, within(0)] = None
    """One over the variance."""

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if (self.variance is None) == (self.precision is None):
            raise ValueError("give variance or precision, and not both")
        return self


def _sd_or_squared(given: Any) -> Any:
    if isinstance(given, Squared) or (
        isinstance(given, dict) and not given.keys().isdisjoint(Squared.model_fields)
    ):
        return Squared.model_validate(given)
    return _SD.validate_python(given)


Spread = Annotated[SerializeAsAny[float | Prior | Squared | None], PlainValidator(_sd_or_squared)]
"""Like `Estimable`, for the SD of a logarithm; or a table such as { variance = PRIOR }."""


def spread_parameter(
    name: str, setting: float | Prior | Squared | None, *, start: float, lower: float
) -> tuple[Parameter, float]:
    """The parameter, named by filling in the braces, and the power of it that is the variance."""
    if not isinstance(setting, Squared):
        scale, power, stated = "sd", 1, setting
    elif setting.precision is None:
        scale, power, stated = "variance", 2, setting.variance
    else:
        scale, power, stated = "precision", -2, setting.precision
    low, high = sorted((lower**power, 5.0**power))
    name = name.replace("{}", scale, 1)
    return parameter(name, stated, start=start**power, lower=low, upper=high, phase=2), 2 / power
