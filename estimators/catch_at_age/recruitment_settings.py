"""Which years have recruitment deviations, as users state it.

What marks the end of the data is counted back from the last year, so it moves as years are added.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, TypeAdapter, model_validator

from mse.settings import Number, Proportion, Settings, Whole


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


class DeviationSettings(Settings):
    """The early, main and late periods follow one another."""

    first_year: Whole | None = None
    """Deviations before the first catch shape its numbers at age. By default they begin with the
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
    how many fish of each year class were aged. Unless it is a number, it holds at the mode
    alone: a posterior has the full correction over the main period."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        first, main = self.first_year, self.main_from
        if first is not None and main is not None and main < first:
            raise ValueError("main_from must not be before first_year")
        if self.centre == "mean_one" and self.bias_correction is not None:
            raise ValueError('centre = "mean_one" takes no bias_correction')
        return self
