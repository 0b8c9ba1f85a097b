"""A plain description of everything that decides an experiment's results."""

import dataclasses
import hashlib
import inspect
import json
import platform
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import numpy as np
from pydantic import BaseModel

from experiments.files.parts import KIND_OF
from experiments.files.plug_ins import origin
from experiments.stock import Stock

_PACKAGES = ("fishmse", "numpy", "scipy", "numba", "dask", "distributed", "zarr", "xarray")
_DEEPEST = 12


def describe(value: Any, depth: int = 0) -> Any:
    """Settings with their defaults filled in, and hashes in place of data and code, for JSON."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else repr(value)
    if isinstance(value, np.ndarray | np.generic):
        return {"sha256": _sha256(repr(value.tolist()))}
    if depth > _DEEPEST:
        return type(value).__name__
    if isinstance(value, Mapping):
        return {str(key): describe(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [describe(each, depth + 1) for each in value]
    if isinstance(value, Stock):
        data = _sha256(json.dumps(describe(value.observations)))
        return {"name": value.name, "data_sha256": data, **describe(value.assessment)}
    return _identity(value) | describe(_state(value), depth + 1)


def versions() -> dict[str, str]:
    """Of Python and of the packages that compute and store results."""
    installed = {each: next(iter(metadata.distributions(name=each)), None) for each in _PACKAGES}
    found = {name: each.version if each else "unknown" for name, each in installed.items()}
    return {"python": platform.python_version(), **found}


def _identity(value: Any) -> dict[str, str]:
    """The kind of a built-in part; the name and a hash of the code of a user's."""
    code: Any = value if inspect.isroutine(value) or inspect.isclass(value) else type(value)
    if code in KIND_OF:
        return {"kind": KIND_OF[code]}
    if file := origin(code):
        return {"kind": f"{file[0]}:{code.__qualname__}", "code_sha256": file[1]}
    if str(code.__module__).split(".")[0] in (
        "mse",
        "operating_models",
        "estimators",
        "experiments",
    ):
        return {}
    kind = {"kind": f"{code.__module__}:{code.__qualname__}"}
    try:
        return kind | {"code_sha256": _sha256(inspect.getsource(code))}
    except (OSError, TypeError):
        return kind


def _state(value: Any) -> Mapping[str, Any]:
    if inspect.isclass(value):
        return {}
    if isinstance(value, BaseModel):
        return dict(value)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return getattr(value, "__dict__", {})


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
