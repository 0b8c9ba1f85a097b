"""How the estimators without ages are told about their indices."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter, model_validator

from estimators.biomass_kernel.spread import Spread
from mse.settings import Number, Settings

# Beyond this the value is probably a percentage.
Rate = Annotated[Number, Field(ge=-0.25, le=0.25)]
_RATE: TypeAdapter[float] = TypeAdapter(Rate)
_RATES: TypeAdapter[dict[int, float]] = TypeAdapter(dict[int, Rate])


def _rate_or_rates(given: Any) -> Any:
    # Choosing here keeps the branch that was not meant out of the error.
    return (_RATES if isinstance(given, dict) else _RATE).validate_python(given)


def _require_one_error(name: str, sd: object, added_sd: object) -> None:
    if sd is not None and added_sd is not None:
        raise ValueError(f"give {name} (the whole error) or added_sd (beside the CVs), not both")
    if sd == 0:
        raise ValueError(f"{name} must be above 0. For the stated CVs alone, set added_sd = 0")


class Series(Settings):
    """One index series. With neither `sd` nor `added_sd`, it has the estimator's."""

    sd: Spread = None
    """Of the log error, the same in every year. Any stated CVs are not used."""
    added_sd: Spread = None
    """Its square is added to each year's ln(1 + CV²). With 0, the CVs are the whole error."""
    creep: Annotated[float | dict[int, float], BeforeValidator(_rate_or_rates)] = 0.0
    """The fraction by which catchability grows each year; or rates by the year each begins."""
    same_q_as: str | None = None
    """Another series, whose catchability and creep this one shares."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _require_one_error("sd", self.sd, self.added_sd)
        return self


class IndexSettings(Settings):
    """The error of all the series, and of each."""

    index_sd: Spread = None
    """The `sd` of every series that states no error of its own."""
    added_sd: Spread = None
    """The `added_sd` of every series with CVs that states no error of its own."""
    series: dict[str, Series] = Field(default_factory=dict)
    """By the name of the index series."""
    reweight: StrictBool = False
    """Whether to find the estimated SDs by iterative reweighting, and then hold them fixed."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _require_one_error("index_sd", self.index_sd, self.added_sd)
        return self

    @property
    def index_settings(self) -> dict[str, Any]:
        """Those that would mean the same to any estimator without ages."""
        return {"index_sd": self.index_sd, "added_sd": self.added_sd, "series": self.series}
