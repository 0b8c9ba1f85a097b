"""What users state of a production model."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, StrictBool, TypeAdapter, model_validator

from estimators.biomass_kernel.settings import IndexSettings
from estimators.biomass_kernel.spread import Spread
from estimators.inference.priors import Estimable, Prior, within
from estimators.production.euler_lotka import EulerLotka
from mse.settings import Number

_R: TypeAdapter[Any] = TypeAdapter(Annotated[Estimable, within(0, 3)])


def _r_or_life_history(given: Any) -> Any:
    if isinstance(given, EulerLotka) or (
        isinstance(given, dict) and given.get("kind") == "euler_lotka"
    ):
        return EulerLotka.model_validate(given)
    return _R.validate_python(given)


class ProductionSettings(IndexSettings):
    """Its curve and its errors, beside those of its indices."""

    curve: Literal["schaefer", "fox", "pella_tomlinson"] = "schaefer"
    """The shape of surplus production."""
    r: Annotated[
        SerializeAsAny[float | Prior | EulerLotka | None], PlainValidator(_r_or_life_history)
    ] = None
    """The intrinsic rate of increase. Its prior may be of the kind "euler_lotka"."""
    K: Annotated[Estimable, within(0)] = None
    """The carrying capacity, in tonnes."""
    shape: Annotated[Estimable, within(0, 20)] = None
    """Pella and Tomlinson's n: production is r B (1 − (B/K)^(n−1)) / (n − 1)."""
    initial_depletion: Annotated[Estimable, within(0, 5)] = None
    """B/K at the start of the first year of catch."""
    process_sd: Spread = None
    """Of the log error in each year's biomass; 0 for none."""
    bias_correction: StrictBool = True
    """Whether the process error's factor has a mean of one, and not a median of one."""
    future_autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    """Of the process error in projections and operating models. The fit assumes none."""
    catch_equation: Literal["direct", "prager"] = "direct"
    """"direct" subtracts the catch from the year's production. "prager" solves Schaefer's curve
    in continuous time at a constant, instantaneous F (Prager 1994)."""

    @model_validator(mode="after")
    def _suits_the_curve(self) -> Self:
        if self.shape is not None and self.curve != "pella_tomlinson":
            raise ValueError(
                f'the {self.curve} curve has a set shape; use curve = "pella_tomlinson"'
            )
        if self.catch_equation == "prager" and self.curve != "schaefer":
            raise ValueError('catch_equation = "prager" is for curve = "schaefer"; use "direct"')
        return self
