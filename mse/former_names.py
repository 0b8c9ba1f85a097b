"""The names that settings had in earlier releases, all of which still work.

People read today's names: in the manual, in messages and in reports. What programs read keeps the
name that it was released with: a store's description, a saved fit's settings, and `model_dump`.
"""

from collections.abc import Collection
from typing import Any

from pydantic import AliasChoices, Field

FORMER_NAMES = {
    "added_cv": "extra_sd",
    "lag": "recruitment_age",
    "maturity_age": "maturity_age_50",
    "observations": "recent",
    "over": "duration",
    "process_cv": "added_sd",
    "sigma": "sd",
    "sigma_above": "sd_above",
    "sigma_below": "sd_below",
}
"""Today's name for each. It holds only for a field that is marked with `formerly`."""

SUPERSEDED = object()
"""Marks a field that works as it did and is no longer taught, since another now does its job."""


def formerly(name: str) -> Any:
    """Marks a renamed field, as in `sd: Annotated[LogSd, formerly("sigma")]`."""
    either = AliasChoices(FORMER_NAMES[name], name)
    return Field(validation_alias=either, serialization_alias=name)


def current_name(quantity: str) -> str:
    """Of a parameter that is named for its setting, such as "process_cv.survey"."""
    setting, dot, owner = quantity.partition(".")
    return FORMER_NAMES.get(setting, setting) + dot + owner


def each_once(quantities: Collection[str]) -> list[str]:
    """A fit reports a renamed parameter under both its names. These are the ones to show."""
    return [q for q in quantities if current_name(q) == q or current_name(q) not in quantities]
