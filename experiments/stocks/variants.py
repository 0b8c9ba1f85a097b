"""The variants of a stock file: sensitivity runs that override a few settings."""

from typing import Any

from mse.errors import InputError, choices
from mse.settings import Settings

_OWN_KEYS = ("description", "unset")


class Variant(Settings):
    """Its tables are merged into those of the file. One whose `kind` differs replaces the old."""

    description: str = ""
    """What it changes, and why."""
    unset: tuple[str, ...] = ()
    """Settings to leave out, such as "estimator.process_sd" to estimate what the file fixes."""
    data: dict[str, Any] | None = None
    biology: dict[str, Any] | None = None
    estimator: dict[str, Any] | None = None
    posterior: dict[str, Any] | None = None
    conditioning: str | None = None


def with_variant(tables: dict[str, Any], name: str) -> dict[str, Any]:
    """A file's tables as one of its variants has them. They are checked when they are read."""
    variants = tables.get("variants")
    variants = variants if isinstance(variants, dict) else {}
    if name not in variants:
        raise InputError(f"there is no variant {name!r}. {choices(name, variants)}")
    for path in Variant.model_validate(variants[name]).unset:
        tables = _without(tables, path.split("."), path)
    return merged(tables, {k: v for k, v in variants[name].items() if k not in _OWN_KEYS})


def merged(old: Any, new: Any) -> Any:
    """The new tables laid over the old."""
    if not isinstance(new, dict):
        return new
    if isinstance(old, str) and "kind" not in new:
        old = {"file": old}  # A table of data can be given by its path alone.
    if not isinstance(old, dict) or new.get("kind", old.get("kind")) != old.get("kind"):
        return new
    return old | {key: merged(old.get(key), value) for key, value in new.items()}


def _without(table: Any, steps: list[str], path: str) -> dict[str, Any]:
    if not isinstance(table, dict) or steps[0] not in table:
        raise InputError(f"unset: the file does not set {path!r}")
    if len(steps) == 1:
        return {key: value for key, value in table.items() if key != steps[0]}
    return table | {steps[0]: _without(table[steps[0]], steps[1:], path)}
