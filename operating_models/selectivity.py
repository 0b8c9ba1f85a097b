"""Selectivity by age or by length, as users state it for a fleet or a survey."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, TypeAdapter, model_validator

from mse.arrays import Floats, Ints
from mse.errors import InputError
from mse.population.lengths import Lengths
from mse.population.life_history import Biology, logistic
from mse.settings import NonNegative, Number, Positive, Proportion, Settings


class Curve(Settings):
    """A logistic rise with age, which a logistic fall may turn into a dome."""

    age_50: NonNegative
    """The age at which half are selected."""
    scale: Positive
    """The spread, in years: (age at 95% − age at 50%) / ln 19."""
    falling_age_50: Positive | None = None
    """The age at which a dome is half way down."""
    falling_scale: Positive | None = None
    """The spread of the fall; by default that of the rise."""
    male_offset: Number = 0.0
    """How many years later males are selected."""

    @model_validator(mode="after")
    def _rises_before_it_falls(self) -> Self:
        _check_dome(self, "age_50")
        return self

    @property
    def halves(self) -> tuple[float, float | None]:
        """Where it is half way up, and half way down."""
        return self.age_50, self.falling_age_50


class LengthCurve(Settings):
    """A logistic rise with length, which a logistic fall may turn into a dome."""

    length_50: NonNegative
    """The length at which half are selected, in cm."""
    scale: Positive
    """The spread, in cm: (length at 95% − length at 50%) / ln 19."""
    falling_length_50: Positive | None = None
    """The length at which a dome is half way down."""
    falling_scale: Positive | None = None
    """The spread of the fall; by default that of the rise."""
    male_offset: Number = 0.0
    """How many cm longer males are when they are selected."""

    @model_validator(mode="after")
    def _rises_before_it_falls(self) -> Self:
        _check_dome(self, "length_50")
        return self

    @property
    def halves(self) -> tuple[float, float | None]:
        """Where it is half way up, and half way down."""
        return self.length_50, self.falling_length_50


def _check_dome(curve: Curve | LengthCurve, name: str) -> None:
    rise, fall = curve.halves
    if (fall or curve.falling_scale) and (fall or 0) <= rise:
        raise ValueError(f"a dome needs a falling_{name} above {name}, {rise:g}")


def one_form(given: Any) -> Any:
    """Told apart before pydantic tries each, so that errors speak of the one meant."""
    if isinstance(given, list | tuple | np.ndarray):
        return TypeAdapter(tuple[Proportion, ...]).validate_python(given)
    if isinstance(given, dict):
        by_length = any("length" in str(key) for key in given)
        return (LengthCurve if by_length else Curve).model_validate(given)
    if not isinstance(given, str | Curve | LengthCurve):
        raise ValueError(
            "give { age_50 = ..., scale = ... }, { length_50 = ..., scale = ... }, a list by age, "
            'or "mature"'
        )
    return given


StatedSelectivity = Curve | LengthCurve | tuple[float, ...] | str
Selectivity = Annotated[
    Curve | LengthCurve | tuple[Proportion, ...] | str, BeforeValidator(one_form)
]
"""A curve by age or by length, a list by age, or "mature" for the maturity ogive."""


def at_age(
    stated: StatedSelectivity, biology: Biology, field: str, lengths: Lengths | None = None
) -> Floats:
    """[sex, age]. A dome is scaled to a peak of one.

    A curve by length is its mean over the lengths of each age, which need not reach one.
    """
    ages, sexes = biology.ages, biology.sexes
    if (by_length := at_length(stated, lengths, field)) is not None and lengths is not None:
        curve = lengths.mean(by_length)
    elif isinstance(stated, Curve | LengthCurve):
        curve = _on_curve(stated, _sexes_for(stated, sexes, field), ages)
    elif stated == "mature":
        curve = np.array([biology.maturity / biology.maturity.max()] * sexes)
    elif isinstance(stated, str):
        raise InputError(f'{field} = {stated!r}: give a curve, a list by age, or "mature"')
    elif len(stated) != len(ages):
        raise InputError(
            f"{field} has {len(stated)} values, but ages {ages[0]} to {ages[-1]} need {len(ages)}"
        )
    else:
        curve = np.array([stated] * sexes, dtype=float)
    if curve.max() < 0.01:
        raise InputError(
            f"{field}: hardly a fish of ages {ages[0]} to {ages[-1]} is selected. "
            "Give an age in years as age_50, and a length in cm as length_50."
        )
    return curve


def at_length(stated: StatedSelectivity, lengths: Lengths | None, field: str) -> Floats | None:
    """[sex, bin], at the middle of each bin; None if it is stated by age."""
    if not isinstance(stated, LengthCurve):
        return None
    if lengths is None:
        raise InputError(
            f"{field} is by length, but the stock has no lengths. Give it by age, or give a "
            "stated stock its stated.lengths."
        )
    return _on_curve(stated, _sexes_for(stated, len(lengths.at_age), field), lengths.middles)


def formula_of(stated: StatedSelectivity, biology: Biology) -> Callable[[Floats], Floats] | None:
    """From any ages, [..., age], to selectivity, [..., sex, age]; None if not a curve by age."""
    return partial(_on_curve, stated, biology.sexes) if isinstance(stated, Curve) else None


def _sexes_for(stated: Curve | LengthCurve, sexes: int, field: str) -> int:
    if stated.male_offset and sexes == 1:
        raise InputError(f"{field}.male_offset: the stock has one sex, so leave it out")
    return sexes


def _on_curve(stated: Curve | LengthCurve, sexes: int, at: Floats | Ints) -> Floats:
    shifted = at[..., None, :] - np.array([[0.0], [stated.male_offset]])[:sexes]
    rise, fall = stated.halves
    curve = logistic(shifted, age_50=rise, scale=stated.scale)
    if fall:
        curve *= logistic(-shifted, age_50=-fall, scale=stated.falling_scale or stated.scale)
        curve /= np.maximum(curve.max(axis=(-2, -1), keepdims=True), 0.01)
    return curve
