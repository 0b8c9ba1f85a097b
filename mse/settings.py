"""The base of everything that users configure, and the kinds of value that recur."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError, ValidationError

from mse.errors import choices

# Strict, so that `true` and "3" are not taken for numbers.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Proportion = Annotated[Number, Field(ge=0, le=1)]
Whole = Annotated[int, Field(strict=True, ge=0)]
# Beyond 5 a lognormal factor is all but always zero: the value is probably a percentage.
LogSd = Annotated[Number, Field(ge=0, le=5)]


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give [first, last], with the smaller one first")
    return span


Span = Annotated[tuple[Whole, Whole], AfterValidator(_in_order)]


class Settings(BaseModel):
    """Values that are checked once, when they are set, and are plain attributes after that."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _offer_the_nearest_key(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = cls.model_fields
        unknown = [
            InitErrorDetails(
                type=PydanticCustomError(
                    "unknown_key", "unknown key. {advice}", {"advice": choices(str(key), known)}
                ),
                loc=(key,),
                input=given[key],
            )
            for key in given
            if key not in known
        ]
        if unknown:
            raise ValidationError.from_exception_data(cls.__name__, unknown)
        return given
