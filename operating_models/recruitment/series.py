"""A series of log deviations by year, from a user or from a stock."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator, model_validator

from mse.arrays import Floats
from mse.errors import InputError
from mse.settings import Settings, Whole

MOST_YEARS = 10_000
# A factor of 500 million: anything beyond is a number of recruits, or a code for a missing value.
LARGEST_DEVIATION = 20


class DeviationSeries(Settings):
    """Log deviations in consecutive years. A bare list or array stands for `{ values = ... }`."""

    values: Annotated[
        tuple[Annotated[float, Field(strict=True)] | None, ...],
        Field(min_length=1, max_length=MOST_YEARS),
    ]
    """None, or NaN, where a year is missing."""
    first_year: Whole | None = None
    """The calendar year of the first value, if they have years."""

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_values(cls, given: Any) -> Any:
        return given if isinstance(given, dict | cls) else {"values": given}

    @field_validator("values", mode="before")
    @classmethod
    def _plain(cls, given: Any) -> Any:
        given = given.tolist() if hasattr(given, "tolist") else given
        if not isinstance(given, list | tuple):
            raise ValueError("give a list of log deviations")
        return [None if isinstance(each, float) and math.isnan(each) else each for each in given]

    @field_validator("values")
    @classmethod
    def _are_logs(cls, values: tuple[float | None, ...]) -> tuple[float | None, ...]:
        for each in values:
            if abs(each or 0) > LARGEST_DEVIATION:
                raise ValueError(
                    f"{each:g} is not a log deviation, which is within ±{LARGEST_DEVIATION}"
                )
        return values

    def array(self) -> Floats:
        """With NaN where a year is missing."""
        return np.array(self.values, dtype=float)

    def years(self, start: int = 1) -> range:
        """The calendar years; for values that have none, years counted from `start`."""
        first = start if self.first_year is None else self.first_year
        return range(first, first + len(self.values))


def informed(
    deviations: Floats, years: range, span: tuple[int, int] | None
) -> tuple[Floats, range]:
    """The deviations, [series, year], of the years that a user has chosen, and those years.

    By default, all but those at either end that were not estimated: missing, exactly zero, or
    part of a run of one value.
    """
    if span is not None:
        if not (span[0] in years and span[1] in years):
            raise InputError(
                f"years = {list(span)}: the deviations are for {years.start} to {years.stop - 1}"
            )
        first, stop = span[0] - years.start, span[1] - years.start + 1
    else:
        repeats = (deviations[:, 1:] == deviations[:, :-1]).all(axis=0)
        fixed = (np.nan_to_num(deviations) == 0).all(axis=0)
        fixed[1:] |= repeats
        fixed[:-1] |= repeats
        estimated = np.flatnonzero(~fixed)
        first, stop = (estimated[0], estimated[-1] + 1) if len(estimated) else (0, 0)
    if np.isnan(deviations[:, first:stop]).all():
        raise InputError("there are no estimated deviations: they are all missing, or do not vary")
    return deviations[:, first:stop], years[first:stop]


def of_mean_one(deviations: Floats) -> Floats:
    """Shifted so that the factors, where they are not missing, average one."""
    return deviations - math.log(np.nanmean(np.exp(deviations)))
