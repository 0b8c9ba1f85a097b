"""Which years have recruitment deviations, as users state it.

What marks the end of the data is counted back from the last year, so it moves as years are added.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, TypeAdapter, model_validator

from mse.settings import Number, Proportion, Settings, Whole

_YEAR: TypeAdapter[int] = TypeAdapter(Whole)


class BiasRamp(Settings):
    """A share of the bias correction that follows how well each year class is known."""

    rises: tuple[Number, Number]
    """The last year with none of it, and the first year at the peak."""
    falls: tuple[Number, Number]
    """The last year at the peak and the first with none again, as years before the last catch."""
    peak: Proportion

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.rises[0] > self.rises[1]:
            raise ValueError("rises is [first, last], with the smaller one first")
        if self.falls[0] < self.falls[1]:
            raise ValueError("falls counts years back from the last, so give the larger one first")
        return self


def _ramp_or_share(given: Any) -> BiasRamp | float | None:
    if given is None or isinstance(given, BiasRamp):
        return given
    return TypeAdapter(BiasRamp if isinstance(given, dict) else Proportion).validate_python(given)


def _year_or_word(given: Any) -> int | str | None:
    if isinstance(given, str) and given != "sampled":
        raise ValueError('give a year, or "sampled"')
    return given if given is None or given == "sampled" else _YEAR.validate_python(given)


class DeviationSettings(Settings):
    """The early, main and late periods follow one another."""

    method: Literal["laplace", "penalised"] = "laplace"
    """By default an estimated SD has them integrated out, and the default bias correction is for
    their own mean. If "penalised", the SD can collapse, and the correction is a lognormal's."""
    first_year: Annotated[Whole | Literal["sampled"] | None, PlainValidator(_year_or_word)] = None
    """Deviations before the first catch shape its numbers at age. By default they begin at
    `main_from`, or else every age of the first year has one. With "sampled" they begin with the
    oldest year class in the age samples, and at the latest in the second year."""
    main_from: Whole | None = None
    """The first year of the main period. By default there is no early period."""
    late_years: Whole = 0
    """How many of the last years are the late period."""
    estimate_late: Annotated[bool, Field(strict=True)] = True
    """If false, recruitment in the late period is on the curve."""
    centre: Literal["free", "sum_to_zero", "mean_one"] = "free"
    """Whether the main deviations sum to zero, or their exponentials average one. Those that
    average one need no bias correction, and get none."""
    bias_correction: Annotated[
        SerializeAsAny[BiasRamp | float | None], PlainValidator(_ramp_or_share)
    ] = None
    """The share of σ²/2 taken off each deviation: one number, or a ramp. By default it follows
    how well the data measure each year class. Unless it is a number, it holds at the mode
    alone: a posterior has the full correction over the main period."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        first, main = self.first_year, self.main_from
        if isinstance(first, int) and main is not None and main < first:
            raise ValueError("main_from must not be before first_year")
        if self.centre == "mean_one" and self.bias_correction is not None:
            raise ValueError('centre = "mean_one" takes no bias_correction')
        return self
