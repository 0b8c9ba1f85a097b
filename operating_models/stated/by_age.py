"""Values that are stated as a list by age."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pydantic import BeforeValidator, TypeAdapter

from mse.arrays import Floats
from mse.errors import InputError
from mse.population.life_history import Biology


def list_or(item: Any, other: Any) -> BeforeValidator:
    """For a list of items or one other form, so that errors speak only of the one meant."""
    forms: dict[bool, Callable[[Any], Any]] = {}

    def validate(given: Any) -> Any:
        is_list = isinstance(given, list | tuple | np.ndarray)
        if is_list not in forms:
            forms[is_list] = TypeAdapter(tuple[item, ...] if is_list else other).validate_python
        return forms[is_list](given)

    return BeforeValidator(validate)


def by_age(given: float | Sequence[float], biology: Biology, field: str) -> Floats:
    """[age], from a list of the right length or from one number."""
    ages = biology.ages
    if isinstance(given, Sequence) and len(given) != len(ages):
        raise InputError(
            f"{field} has {len(given)} values, but ages {ages[0]} to {ages[-1]} need {len(ages)}"
        )
    return np.full(len(ages), given, dtype=float)
