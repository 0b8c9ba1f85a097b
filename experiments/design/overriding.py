"""A part with one of its settings changed, for tuning and for handing over true values."""

import inspect
from collections.abc import Collection
from typing import Any

from pydantic import BaseModel

from mse.errors import InputError, choices
from mse.settings import Settings


def with_setting(part: Any, path: str, value: float) -> Any:
    """A copy of a procedure, or of a part of one, with a setting changed and checked."""
    name, _, rest = path.partition(".")
    name = part.former_names.get(name, name) if isinstance(part, Settings) else name
    known = require_settings(part, [name])
    change = {name: with_setting(known[name], rest, value) if rest else value}
    if isinstance(part, dict):
        return part | change
    if isinstance(part, BaseModel):
        return type(part)(**{each: known[each] for each in part.model_fields_set} | change)
    return type(part)(**known | change)


def require_settings(part: Any, names: Collection[str]) -> dict[str, Any]:
    """All of a part's settings, if it has these."""
    if not names:
        return {}
    known = dict(part) if isinstance(part, BaseModel | dict) else _arguments(part)
    for name in names:
        if name not in known and not (isinstance(part, Settings) and name in part.former_names):
            raise InputError(f"there is no setting {name!r}. {choices(name, known)}")
    return known


def _arguments(part: Any) -> dict[str, Any]:
    """A plug-in is built again, so that whatever it derives from its arguments follows them."""
    plain = part is None or isinstance(part, int | float | str | tuple)
    names = [] if plain else list(inspect.signature(type(part)).parameters)
    if lost := [name for name in names if not hasattr(part, name)]:
        raise InputError(
            f"{type(part).__name__} must keep each argument as an attribute of the same name, so "
            f"that it can be built again with one changed; it has no self.{lost[0]}"
        )
    return {name: getattr(part, name) for name in names}
