"""The variants of a stock file: sensitivity runs that override a few settings."""

from collections.abc import Mapping
from typing import Any

import estimators
from mse.errors import InputError, choices
from mse.former_names import FORMER_NAMES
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
        tables = _without(tables, path.split("."), path, _renamings(tables))
    return merged(tables, {k: v for k, v in variants[name].items() if k not in _OWN_KEYS})


def merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """The new tables of a stock file laid over the old."""
    return _laid_over(old, new, _renamings(old))


def _laid_over(old: Any, new: Any, renamings: Mapping[str, str]) -> Any:
    if not isinstance(new, dict):
        return new
    if isinstance(old, str) and "kind" not in new:
        old = {"file": old}  # A table of data can be given by its path alone.
    if not isinstance(old, dict) or new.get("kind", old.get("kind")) != old.get("kind"):
        return new
    old = {_as_spelt_in(new, key, renamings): value for key, value in old.items()}
    return old | {key: _laid_over(old.get(key), value, renamings) for key, value in new.items()}


def _without(table: Any, steps: list[str], path: str, renamings: Mapping[str, str]) -> Any:
    if (
        not isinstance(table, dict)
        or (key := _as_spelt_in(table, steps[0], renamings)) not in table
    ):
        raise InputError(f"unset: the file does not set {path!r}")
    if len(steps) == 1:
        return {name: value for name, value in table.items() if name != key}
    return table | {key: _without(table[key], steps[1:], path, renamings)}


def _renamings(tables: Mapping[str, Any]) -> Mapping[str, str]:
    """None hold for a plug-in, whose settings may have any names."""
    estimator = tables.get("estimator")
    built_in = isinstance(estimator, dict) and str(estimator.get("kind")) in estimators.KINDS
    return FORMER_NAMES if built_in else {}


def _as_spelt_in(table: Mapping[str, Any], key: str, renamings: Mapping[str, str]) -> str:
    """A table may have a setting under its other name."""
    same = (each for each in table if renamings.get(each, each) == renamings.get(key, key))
    return key if key in table else next(same, key)
