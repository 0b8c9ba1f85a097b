"""The types of `mse` as bytes that hold data only: an outline in JSON, and then the arrays."""

import dataclasses
import json
import math
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

# Only the records of these modules are ever built, whatever the bytes may ask for.
_HOMES = (
    "mse.contracts.fitted_stock",
    "mse.contracts.given_history",
    "mse.contracts.observations",
    "mse.contracts.schedules",
    "mse.population.stock_recruit",
)
_DTYPES = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "?"}


def encode(value: Any) -> bytes:
    """Exactly, and alike for equal values."""
    arrays = bytearray()
    outline = json.dumps(_outline(value, arrays))
    return outline.encode() + b"\n" + arrays


def decode(content: bytes) -> Any:
    """What `encode` was given, with a tuple for each list."""
    end = content.index(b"\n")
    return _build(json.loads(content[:end]), memoryview(content)[end + 1 :])


def _outline(value: Any, arrays: bytearray) -> Any:
    if isinstance(value, np.ndarray):
        start, kind = len(arrays), value.dtype.kind
        arrays += value.astype(_DTYPES[kind]).tobytes()
        return {"array": kind, "shape": value.shape, "start": start}
    if isinstance(value, bytes):
        arrays += value
        return {"bytes": len(value), "start": len(arrays) - len(value)}
    if names := _fields(type(value)):
        fields = {name: _outline(getattr(value, name), arrays) for name in names}
        return {"type": type(value).__name__, "fields": fields}
    if isinstance(value, Mapping):
        return {"items": [[key, _outline(each, arrays)] for key, each in value.items()]}
    if isinstance(value, list | tuple):
        return [_outline(each, arrays) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _build(outline: Any, arrays: memoryview) -> Any:
    if isinstance(outline, list):
        return tuple(_build(each, arrays) for each in outline)
    if not isinstance(outline, dict):
        return outline
    if "items" in outline:
        return {key: _build(each, arrays) for key, each in outline["items"]}
    if "bytes" in outline:
        return bytes(arrays[outline["start"] :][: outline["bytes"]])
    if "type" in outline:
        fields = {name: _build(each, arrays) for name, each in outline["fields"].items()}
        return _records()[outline["type"]](**fields)
    shape, dtype = outline["shape"], _DTYPES[outline["array"]]
    return np.frombuffer(arrays, dtype, math.prod(shape), outline["start"]).reshape(shape).copy()


def _fields(kind: type) -> tuple[str, ...]:
    """Those that make a dataclass or a named tuple."""
    if dataclasses.is_dataclass(kind):
        return tuple(each.name for each in dataclasses.fields(kind) if each.init)
    return getattr(kind, "_fields", ())


@cache
def _records() -> dict[str, type]:
    members = (each for home in _HOMES for each in vars(import_module(home)).values())
    return {each.__name__: each for each in members if isinstance(each, type) and _fields(each)}
