"""The base of everything that users configure, and the kinds of value that recur."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError, ValidationError

from mse.ceilings import HIGHEST_F
from mse.errors import choices

# Strict, so that `true` and "3" are not taken for numbers.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Proportion = Annotated[Number, Field(ge=0, le=1)]
Whole = Annotated[int, Field(strict=True, ge=0)]
# Beyond 5 a lognormal factor is all but always zero: the value is probably a percentage.
LogSd = Annotated[Number, Field(ge=0, le=5)]
MaxF = Annotated[Positive, Field(le=HIGHEST_F)]


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give [first, last], with the smaller one first")
    return span


Span = Annotated[tuple[Whole, Whole], AfterValidator(_in_order)]


class Settings(BaseModel):
    """Values that are checked once, when they are set, and are plain attributes after that."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        # A run uses few of the classes, and need not wait for the others' validators.
        defer_build=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _offer_the_nearest_key(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """The known keys are checked all the same, so that all problems are told at once."""
        known = cls.model_fields
        if not isinstance(given, dict) or given.keys() <= known.keys():
            return validate(given)
        problems = [
            _problem("unknown_key", f"unknown key. {choices(str(key), known)}", (key,), given[key])
            for key in given
            if key not in known
        ]
        try:
            validate({key: value for key, value in given.items() if key in known})
        except ValidationError as error:
            problems += [
                _problem(e["type"], e["msg"], e["loc"], e["input"]) for e in error.errors()
            ]
        raise ValidationError.from_exception_data(cls.__name__, problems)


def _problem(kind: str, message: str, where: tuple[Any, ...], given: Any) -> InitErrorDetails:
    error = PydanticCustomError(kind, "{message}", {"message": message})
    return InitErrorDetails(type=error, loc=where, input=given)
