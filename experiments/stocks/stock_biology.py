"""The `[biology]` table of a stock file."""

import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, TypeAdapter, model_validator

from experiments.files.tables.by_age import MAX_AGE
from experiments.files.tables.reading import read_table
from experiments.files.tables.table import ScaleWarning
from experiments.files.tables.weight import WeightSource, read_weight, summary
from mse.arrays import Floats, Ints
from mse.errors import InputError
from mse.population.life_history import Biology, logistic, von_bertalanffy
from mse.settings import NonNegative, Number, Positive, Proportion, Settings, Span

_PLAUSIBLE_HEAVIEST_KG = (0.001, 700)


class Growth(Settings):
    """Weight in kg as a × length^b, with von Bertalanffy length at age."""

    l_infinity: Positive
    """The asymptotic length, in the unit that `a` expects."""
    k: Positive
    """The growth coefficient, per year."""
    t0: Number
    """The age at length zero."""
    a: Positive
    """The weight in kg at length one."""
    b: Positive
    """The exponent of length, near 3."""


class Ogive(Settings):
    """Logistic maturity, 1 / (1 + exp((age_50 − age) / scale))."""

    age_50: NonNegative
    """The age at which half are mature."""
    scale: Positive
    """The spread, in years: (age at 95% − age at 50%) / ln 19."""


# The forms are told apart before pydantic tries each, so that errors speak of the one meant.
def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple | np.ndarray)


def _one_weight(given: Any) -> Any:
    if _is_list(given):
        return TypeAdapter(tuple[NonNegative, ...]).validate_python(given)
    is_growth = isinstance(given, dict) and not given.keys() & WeightSource.model_fields.keys()
    return (Growth if is_growth or isinstance(given, Growth) else WeightSource).model_validate(
        given
    )


Weight = Annotated[WeightSource | Growth | tuple[NonNegative, ...], BeforeValidator(_one_weight)]


class WeightBySex(Settings):
    """The weights of a model with two sexes."""

    female: Weight
    """A table, a list by age, or growth parameters."""
    male: Weight
    """A table, a list by age, or growth parameters."""


def _any_weight(given: Any) -> Any:
    by_sex = isinstance(given, dict) and given.keys() & WeightBySex.model_fields.keys()
    if by_sex or isinstance(given, WeightBySex):
        return WeightBySex.model_validate(given)
    return _one_weight(given)


def _maturity(given: Any) -> Any:
    if _is_list(given):
        return TypeAdapter(tuple[Proportion, ...]).validate_python(given)
    if not isinstance(given, dict | Ogive):
        raise ValueError("give a list by age, or { age_50 = ..., scale = ... }")
    return Ogive.model_validate(given)


class BiologySettings(Settings):
    """Ages, weight and maturity, which an age-structured model takes as known."""

    ages: Span
    """The age at recruitment, and the plus group."""
    weight: Annotated[
        WeightSource | Growth | WeightBySex | tuple[NonNegative, ...], BeforeValidator(_any_weight)
    ]
    """In kg: a table by year and age, a list by age, or growth parameters; or one for each sex."""
    maturity: Annotated[Ogive | tuple[Proportion, ...], BeforeValidator(_maturity)]
    """The proportion of females that are mature: an ogive, or a list by age."""

    @model_validator(mode="after")
    def _check_ages(self) -> Self:
        first, last = self.ages
        if not first < last <= MAX_AGE:
            raise ValueError(
                f"ages is [{first}, {last}], but the plus group must be above the age at "
                f"recruitment, and at most {MAX_AGE}"
            )
        for field, given in {**_weights(self), "maturity": self.maturity}.items():
            if isinstance(given, tuple) and len(given) != last - first + 1:
                raise ValueError(
                    f"{field} has {len(given)} values, but ages {first} to {last} need "
                    f"{last - first + 1}"
                )
        return self


def _weights(settings: BiologySettings) -> dict[str, Weight]:
    if isinstance(settings.weight, WeightBySex):
        return {"weight.female": settings.weight.female, "weight.male": settings.weight.male}
    return {"weight": settings.weight}


def read_biology(settings: BiologySettings, folder: Path, first_year: int) -> Biology:
    """The biology. Weights that do not vary are dated `first_year`."""
    ages = np.arange(settings.ages[0], settings.ages[1] + 1, dtype=np.int64)
    weights = _weights(settings)
    parts = []
    for field, given in weights.items():
        start, weight = _weight(given, ages, folder, f"biology.{field}")
        if len(weights) == 2 and weight.shape[1] == 2:
            raise InputError(
                f"biology.{field}: the table has both sexes. Give it as weight itself."
            )
        _check_weight(weight, ages, f"biology.{field}")
        parts.append((start, weight))
    dated = [year for start, weight in parts if start for year in (start, start + len(weight) - 1)]
    years = np.arange(min(dated, default=first_year), max(dated, default=first_year) + 1)
    by_sex = [weight.take(years - (start or 0), axis=0, mode="clip") for start, weight in parts]
    if isinstance(settings.maturity, Ogive):
        maturity = logistic(ages, age_50=settings.maturity.age_50, scale=settings.maturity.scale)
    else:
        maturity = np.array(settings.maturity, dtype=float)
    if maturity.max() < 0.01:
        raise InputError(
            f"biology.maturity: hardly a fish is mature by age {ages[-1]}. "
            "Give maturity by age, not by length."
        )
    return Biology(
        ages=ages,
        first_year=int(years[0]),
        weight=np.concatenate(by_sex, axis=1),
        maturity=maturity,
    )


def _weight(given: Weight, ages: Ints, folder: Path, field: str) -> tuple[int | None, Floats]:
    """The first year, if the weights have years, and the weights as [year, sex, age]."""
    if isinstance(given, WeightSource):
        found = read_table(given, folder, field, partial(read_weight, ages=ages), summary)
        return int(found.years[0]), found.values
    if isinstance(given, Growth):
        length = von_bertalanffy(ages, l_infinity=given.l_infinity, k=given.k, t0=given.t0)
        with np.errstate(over="ignore"):
            return None, (given.a * length**given.b).reshape(1, 1, -1)
    return None, np.array(given, dtype=float).reshape(1, 1, -1)


def _check_weight(weight: Floats, ages: Ints, field: str) -> None:
    # Only the youngest fish may weigh nothing, as they do before t0.
    weightless = weight == 0
    if not np.isfinite(weight).all() or weightless[..., -1].any():
        raise InputError(f"{field}: the weight at age {ages[-1]} is {weight[0, 0, -1]:g} kg.")
    if (relapse := weightless[..., 1:] & ~weightless[..., :-1]).any():
        age = ages[1:][relapse.any(axis=(0, 1))][0]
        raise InputError(f"{field}: the weight at age {age} is 0. Give a weight above zero.")
    low, high = _PLAUSIBLE_HEAVIEST_KG
    if not low <= weight.max() <= high:
        warnings.warn(
            f"{field}: the heaviest fish weighs {weight.max():g} kg, which is not likely. Weights "
            'are in kg; a table in grams needs units = "g".',
            ScaleWarning,
            stacklevel=2,
        )
