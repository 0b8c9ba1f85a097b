"""The base of everything that users configure, and the kinds of value that recur."""

from collections.abc import Mapping, Set
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    TypeAdapter,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError, ValidationError

from mse.ceilings import HIGHEST_F
from mse.errors import InputError, choices
from mse.former_names import FORMER_NAMES, SUPERSEDED, formerly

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


def _a_fishing_rate(given: Any) -> Any:
    """Told apart before pydantic tries each, so that errors speak of the one meant."""
    if isinstance(given, list | tuple):
        return TypeAdapter(Span).validate_python(given)
    if given not in ("summed", "apical"):
        raise ValueError('give "summed", "apical", or the ages of a mean as [first, last]')
    return given


StatedFishingRate = Annotated[Literal["summed", "apical"] | Span, BeforeValidator(_a_fishing_rate)]


class Settings(BaseModel):
    """Values that are checked once, when they are set, and are plain attributes after that."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        # A run uses few of the classes, and need not wait for the others' validators.
        defer_build=True,
        serialize_by_alias=True,
    )
    former_names: ClassVar[Mapping[str, str]] = {}
    """Today's name of each field that has had another, by that other."""

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        fields = cls.model_fields
        cls.former_names = dict(cls.former_names) | {
            old: new
            for new, field in fields.items()
            if FORMER_NAMES.get(old := field.serialization_alias or "") == new
        }
        for old, new in cls.former_names.items():
            if new in fields and fields[new].serialization_alias != old:
                raise InputError(
                    f"{cls.__name__} declares {new}, which is now its base's name for {old}. Give "
                    f"a setting of your own another name; to change the base's, declare {old}."
                )
        # A user's subclass may declare a field again under its former name, to change its default.
        for old in cls.former_names.keys() & fields.keys():
            fields[cls.former_names[old]] = field = fields.pop(old)
            field.validation_alias, field.serialization_alias = formerly(old).validation_alias, old

    @classmethod
    def taught_names(cls) -> list[str]:
        """Those of the fields that the manual has."""
        return [
            name for name, field in cls.model_fields.items() if SUPERSEDED not in field.metadata
        ]

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As pydantic's, which checks nothing, and would pass over a former name in silence."""
        changes = {self.former_names.get(name, name): new for name, new in (update or {}).items()}
        return super().model_copy(update=changes, deep=deep)

    def model_dump(self, **options: Any) -> dict[str, Any]:
        """As pydantic's. A set of fields to include or exclude may hold former names."""
        for option in ("include", "exclude"):
            if isinstance(names := options.get(option), Set):
                options[option] = {self.former_names.get(name, name) for name in names}
        return super().model_dump(**options)

    if not TYPE_CHECKING:  # Or mypy would accept any attribute.

        def __getattr__(self, name: str) -> Any:
            if name in self.former_names:
                return getattr(self, self.former_names[name])
            return super().__getattr__(name)

    @model_validator(mode="wrap")
    @classmethod
    def _offer_the_nearest_key(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """The known keys are checked all the same, so that all problems are told at once."""
        if not isinstance(given, dict) or given.keys() <= cls.model_fields.keys():
            return validate(given)
        faults = {key: fault for key in given if (fault := cls._fault_of(key, given))}
        if not faults:
            return validate(given)
        problems = [_problem("unknown_key", why, (key,), given[key]) for key, why in faults.items()]
        try:
            validate({key: value for key, value in given.items() if key not in faults})
        except ValidationError as error:
            problems += [
                _problem(e["type"], e["msg"], e["loc"], e["input"]) for e in error.errors()
            ]
        raise ValidationError.from_exception_data(cls.__name__, problems)

    @classmethod
    def _fault_of(cls, key: str, given: Mapping[str, Any]) -> str:
        if (current := cls.former_names.get(key)) in given:
            return f"this is the former name of {current}, which is also given; keep one"
        if current or key in cls.model_fields:
            return ""
        return f"unknown key. {choices(str(key), cls.taught_names())}"


def _problem(kind: str, message: str, where: tuple[Any, ...], given: Any) -> InitErrorDetails:
    error = PydanticCustomError(kind, "{message}", {"message": message})
    return InitErrorDetails(type=error, loc=where, input=given)
