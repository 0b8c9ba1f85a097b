"""A plain description of everything that decides an experiment's results."""

import dataclasses
import hashlib
import inspect
import json
import sys
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

import mse
from experiments.files.parts import KIND_OF
from experiments.files.plug_ins import is_users_module, origin
from experiments.packages import PACKAGES
from experiments.stocks.imported.stock import ImportedStock
from experiments.stocks.stock import Stock
from mse.population.life_history import Biology
from mse.settings import Settings

# A script's plug-in is known by a hash that covers the module of each function that it calls.
_RELEASED_IN = {
    "experiments.design.experiment_file": "experiments.files.experiment_file",
    "experiments.stocks.stock_file": "experiments.files.stock_file",
}
# What Python, pydantic and `Settings` put into a class is none of its author's code.
_OF_THE_BASES = ("__", "_abc_", "model_", "former_names")
ROUNDED = "rounded_sha256"
"""Two descriptions that agree in this are of the same data, whatever their other hashes."""
_DEEPEST = 40
_LONGEST_LIST = 50


class Fields(dict[str, Any]):
    """An object's description, which also knows the fields that hold their defaults."""

    at_default: frozenset[str] = frozenset()


def describe(value: Any, within: tuple[int, ...] = ()) -> Any:
    """Settings with their defaults filled in, and hashes in place of data and code, for JSON."""
    if isinstance(value, Enum):
        value = value.value
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if np.isfinite(value) else repr(value)
    if id(value) in within or len(within) > _DEEPEST:
        return type(value).__name__
    within = (*within, id(value))
    if isinstance(value, np.ndarray):
        plain = value.tolist()
        return {
            "sha256": _sha256(describe(plain, within) if value.dtype == object else repr(plain))
        }
    if isinstance(value, bytes | bytearray):
        return {"sha256": _sha256(value.hex())}
    if isinstance(value, Mapping):
        return {str(key): describe(each, within) for key, each in value.items()}
    if isinstance(value, set | frozenset):
        return sorted((describe(each, within) for each in value), key=repr)
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        items = [describe(each, within) for each in value]
        return items if len(items) <= _LONGEST_LIST else {"sha256": _sha256(items)}
    if isinstance(value, MethodType):
        return describe({"method": value.__name__, "of": value.__self__}, within)
    if isinstance(value, ModuleType) or inspect.isroutine(value) or inspect.isclass(value):
        return _identity(value, within)
    state, defaults = _state(value)
    fields = Fields(_identity(type(value), within) | describe(state, within))
    fields.at_default = frozenset(
        name for name, default in defaults.items() if describe(default, within) == fields[name]
    )
    if isinstance(value, Biology):
        fields[ROUNDED] = _sha256(_rounded(value))
    return fields


def _rounded(biology: Biology) -> list[Any]:
    """Growth and maturity come from curves whose last bits differ between processors."""
    schedules = biology.weight.ravel().tolist(), biology.maturity.tolist()
    shape = biology.ages.tolist(), int(biology.first_year), biology.weight.shape
    return [*shape, *([round(value, 9) for value in each] for each in schedules)]


def _state(value: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """What an object holds, less what it has worked out from that; and the defaults."""
    if isinstance(value, Stock):
        about = {"about": value.about} if isinstance(value, ImportedStock) else {}
        data = {"name": value.name, "observations": value.observations}
        return {**data, **value.assessment, **about}, {}
    if isinstance(value, BaseModel):
        return _settings(value)
    if dataclasses.is_dataclass(value):
        fields = [each for each in dataclasses.fields(value) if hasattr(value, each.name)]
        defaults = {f.name: f.default for f in fields if f.default is not dataclasses.MISSING}
        defaults |= {f.name: f.default_factory() for f in fields if callable(f.default_factory)}
        return {each.name: getattr(value, each.name) for each in fields}, defaults
    if isinstance(value, tuple):
        return value._asdict(), value._field_defaults  # type: ignore[attr-defined]
    if hasattr(value, "py_func"):  # A numba function, whose own state differs in every process.
        return {"function": value.py_func}, {}
    try:
        pickled: Any = (*value.__reduce_ex__(2), None, None, None)[:5]
    except Exception:
        return {}, {}  # It cannot be sent to a worker either, and is refused for that.
    _, arguments, state, *items = pickled
    state = {} if state is None else state
    made_bare = len(arguments) == 1 and arguments[0] is type(value)
    if isinstance(state, dict) and made_bare and not any(items):
        members = {name: getattr(type(value), name, None) for name in state}
        kept = {k: v for k, v in state.items() if not isinstance(members[k], cached_property)}
        # None stands for a setting that is left out.
        return kept, dict.fromkeys(kept)
    return {"state": [arguments, state, *(list(each or ()) for each in items)]}, {}


def _settings(value: BaseModel) -> tuple[dict[str, Any], dict[str, Any]]:
    """By the names that they were released with, so that a description outlives a renaming."""
    known = type(value).model_fields
    stored = (
        {new: old for old, new in value.former_names.items()} if isinstance(value, Settings) else {}
    )
    state = {stored.get(name, name): getattr(value, name) for name in known}
    return state | (value.model_extra or {}), {
        stored.get(name, name): field.get_default(
            call_default_factory=True, validated_data=vars(value)
        )
        for name, field in known.items()
        if not field.is_required()
    }


def _is_ours(code: Any) -> bool:
    return str(getattr(code, "__module__", "")).partition(".")[0] in PACKAGES


def _identity(code: Any, within: tuple[int, ...]) -> dict[str, str]:
    """The kind of a built-in part; the name of any other, and a hash of a user's code."""
    if isinstance(code, ModuleType):
        return {"module": code.__name__} | _file_hash(code)
    if code in KIND_OF:
        return {"kind": KIND_OF[code]}
    if _is_ours(code) and inspect.isclass(code):
        # Only a public name is sure to last, and it may be all that tells two curves apart.
        public = code.__name__ in mse.__all__ and not issubclass(code, BaseModel)
        return {"class": code.__name__} if public else {}
    if file := origin(code):
        return {"kind": f"{file[0]}:{code.__qualname__}", "code_sha256": file[1]}
    name = getattr(code, "__qualname__", "")
    module = sys.modules.get(getattr(code, "__module__", None) or "builtins")
    home = f"{_RELEASED_IN.get(module.__name__, module.__name__)}:" if module else ""
    kind = {"kind": home + name}
    if module is None or module.__name__ == "__main__" or "<" in name:
        # A script or a notebook holds much else, such as the number of replicates.
        return kind | {"code_sha256": _sha256(_contents(code, (*within, id(code))))}
    return kind | _file_hash(module)


def _file_hash(module: ModuleType) -> dict[str, str]:
    if not is_users_module(module):
        return {}
    lines = Path(str(module.__file__)).read_bytes().splitlines()
    return {"code_sha256": hashlib.sha256(b"\n".join(lines)).hexdigest()}


def _contents(code: Any, within: tuple[int, ...]) -> Any:
    """A class's or a function's instructions, and the values from outside that they name."""
    if isinstance(code, FunctionType):
        parts = list(_code_objects(code.__code__))
        names = [name for part in parts for name in part.co_names]
        constants = [[c for c in part.co_consts if not isinstance(c, CodeType)] for part in parts]
        outside = {name: code.__globals__[name] for name in names if name in code.__globals__}
        enclosed = [each.cell_contents for each in code.__closure__ or ()]
        instructions = [part.co_code for part in parts]
        defaults = code.__defaults__, code.__kwdefaults__
        return describe([instructions, names, constants, outside, enclosed, defaults], within)
    members = {
        name: getattr(each, "__func__", None) or getattr(each, "fget", None) or each
        for name, each in getattr(code, "__dict__", {}).items()
        if isinstance(each, FunctionType) or not name.startswith(_OF_THE_BASES)
    }
    members |= {k: v.func for k, v in members.items() if isinstance(v, cached_property)}
    if getattr(code, "former_names", None) and "__hash__" in members:
        members["__hash__"] = _hash_as_released(code, members["__hash__"])
    return describe([getattr(code, "__bases__", ()), members], within)


def _hash_as_released(cls: type[Settings], function: FunctionType) -> FunctionType:
    """pydantic gives each class a `__hash__` that holds the names of its fields."""
    if function.__code__.co_freevars != ("getter",):
        return function
    stored = {new: old for old, new in cls.former_names.items()}
    getter = itemgetter(*(stored.get(name, name) for name in cls.model_fields))
    twin = FunctionType(function.__code__, function.__globals__, closure=(CellType(getter),))
    twin.__qualname__ = function.__qualname__
    return twin


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _sha256(described: Any) -> str:
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()
