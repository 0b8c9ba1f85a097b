"""Selectivity at age, as users state it for a fleet or a survey."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, TypeAdapter, model_validator

from mse.arrays import Floats, Ints
from mse.errors import InputError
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
        if (self.falling_age_50 or self.falling_scale) and (
            self.falling_age_50 or 0
        ) <= self.age_50:
            raise ValueError(f"a dome needs a falling_age_50 above age_50, {self.age_50:g}")
        return self


def _one_form(given: Any) -> Any:
    """Told apart before pydantic tries each, so that errors speak of the one meant."""
    if isinstance(given, list | tuple | np.ndarray):
        return TypeAdapter(tuple[Proportion, ...]).validate_python(given)
    if isinstance(given, dict):
        return Curve.model_validate(given)
    if not isinstance(given, str | Curve):
        raise ValueError('give { age_50 = ..., scale = ... }, a list by age, or "mature"')
    return given


Selectivity = Annotated[Curve | tuple[Proportion, ...] | str, BeforeValidator(_one_form)]
"""A curve, a list by age, or "mature" for the maturity ogive."""


def at_age(stated: Curve | tuple[float, ...] | str, biology: Biology, field: str) -> Floats:
    """[sex, age]. A dome is scaled to a peak of one."""
    ages, sexes = biology.ages, biology.sexes
    if isinstance(stated, Curve):
        if stated.male_offset and sexes == 1:
            raise InputError(f"{field}.male_offset: the stock has one sex, so leave it out")
        curve = _on_curve(stated, sexes, ages)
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
            "Give selectivity by age, not by length."
        )
    return curve


def formula_of(
    stated: Curve | tuple[float, ...] | str, biology: Biology
) -> Callable[[Floats], Floats] | None:
    """From any ages, [..., age], to selectivity, [..., sex, age]; None if it is not a curve."""
    return partial(_on_curve, stated, biology.sexes) if isinstance(stated, Curve) else None


def _on_curve(stated: Curve, sexes: int, ages: Floats | Ints) -> Floats:
    shifted = ages[..., None, :] - np.array([[0.0], [stated.male_offset]])[:sexes]
    curve = logistic(shifted, age_50=stated.age_50, scale=stated.scale)
    if stated.falling_age_50:
        scale = stated.falling_scale or stated.scale
        curve *= logistic(-shifted, age_50=-stated.falling_age_50, scale=scale)
        curve /= np.maximum(curve.max(axis=(-2, -1), keepdims=True), 0.01)
    return curve
