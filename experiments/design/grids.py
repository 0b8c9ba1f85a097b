"""Grids: a list where one value belongs makes an operating model or a procedure of each."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from mse.errors import InputError

MOST_COMBINATIONS = 1000

_Path = tuple[str, ...]


def expand(name: str, table: dict[str, Any], read: Callable[[Any], Any]) -> dict[str, Any]:
    """Each combination's table, by its label, such as "dfo[limit=0.3, upper=0.8]".

    Some settings are lists by nature, so a list is a grid only if `read` refuses it as it stands.
    { grid = [...] } is one anywhere.
    """
    axes = _axes(table, read)
    if not axes:
        return {name: table}
    if (count := math.prod(map(len, axes.values()))) > MOST_COMBINATIONS:
        raise InputError(
            f"{name}: its grid has {count:,} combinations; the most is {MOST_COMBINATIONS:,}"
        )
    leaves = [path[-1] for path in axes]
    keys = [path[-1] if leaves.count(path[-1]) == 1 else ".".join(path) for path in axes]
    labels = [_labels(name, key, values) for key, values in zip(keys, axes.values(), strict=True)]
    return {
        f"{name}[{', '.join(label)}]": _with(table, dict(zip(axes, values, strict=True)))
        for label, values in zip(
            itertools.product(*labels), itertools.product(*axes.values()), strict=True
        )
    }


def label(name: str, setting: str, value: float) -> str:
    """The name of one member of a grid."""
    return f"{name}[{_labels(name, setting.rpartition('.')[2], [value])[0]}]"


def _axes(table: dict[str, Any], read: Callable[[Any], Any]) -> dict[_Path, list[Any]]:
    lists = {path[:-1] if path[-1] == "grid" else path: v for path, v in _lists(table, ())}
    axes = {path[:-1]: v for path, v in _lists(table, ()) if path[-1] == "grid"}

    def refused(path: _Path, trying: Mapping[_Path, Any]) -> bool:
        try:
            read(_with(table, {at: v[0] for at, v in axes.items() if v} | dict(trying)))
        except ValidationError as error:
            return any(each["loc"][: len(path)] == path for each in error.errors())
        return False

    def is_grid(path: _Path, values: list[Any]) -> bool:
        # If no value would do either, the list is more likely mistyped than a grid.
        fitting = (isinstance(v, dict) or not refused(path, {path: v}) for v in values)
        return refused(path, {}) and any(fitting)

    # One fault can hide another, so look again after each find.
    while found := next((at for at, v in lists.items() if at not in axes and is_grid(at, v)), None):
        axes[found] = lists[found]
    return {path: axes[path] for path in lists if path in axes}


def _lists(table: Mapping[str, Any], path: _Path) -> Iterator[tuple[_Path, list[Any]]]:
    for key, value in table.items():
        if isinstance(value, list):
            yield (*path, key), value
        elif isinstance(value, dict):
            yield from _lists(value, (*path, key))


def _with(table: Any, changes: Mapping[_Path, Any], path: _Path = ()) -> Any:
    if path in changes:
        return changes[path]
    if not isinstance(table, dict):
        return table
    return {key: _with(value, changes, (*path, key)) for key, value in table.items()}


def _labels(name: str, key: str, values: list[Any]) -> list[str]:
    """Tables are told apart by their kinds if that is enough, and otherwise by what differs."""
    tables = [value for value in values if isinstance(value, dict)]
    shown = [_text(v.get("kind", v) if isinstance(v, dict) else v) for v in values]
    if len(set(shown)) < len(values) and len(tables) == len(values):
        varying = [
            {k: v for k, v in t.items() if any(o.get(k) != v for o in tables)} for t in tables
        ]
        shown = [_text(each) or "default" for each in varying]
    if not values or len(set(shown)) < len(values):
        raise InputError(f"{name}: the grid over {key} needs one or more values, all different")
    return [f"{key}={text}" for text in shown]


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(_text(v) if k == "kind" else f"{k} {_text(v)}" for k, v in value.items())
    if isinstance(value, list | tuple):
        return "-".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(
        value if isinstance(value, int | str) else getattr(value, "name", type(value).__name__)
    )
