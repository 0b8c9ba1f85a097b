"""Observations and diagnostics as strict JSON, and back again to the last bit."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mse.contracts.observations import AgeSamples, Index, LengthSamples, Observations
from mse.population.life_history import Biology

_TYPES: dict[str, Any] = {
    each.__name__: each for each in (Observations, Index, AgeSamples, LengthSamples, Biology)
}


def to_plain(value: Any) -> Any:
    """Whatever JSON has no form for becomes an object with a "type"."""
    if isinstance(value, np.ndarray):
        kind = "integers" if value.dtype.kind in "iu" else "floats"
        values = [v if math.isfinite(v) else repr(v) for v in value.ravel().tolist()]
        return {"type": kind, "shape": list(value.shape), "values": values}
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": repr(float(value))}
    if isinstance(value, Mapping):
        # As pairs, since the order of the series matters and JSON need not keep it.
        return {"type": "mapping", "items": [[k, to_plain(v)] for k, v in value.items()]}
    if isinstance(value, tuple | list):
        return [to_plain(each) for each in value]
    if dataclasses.is_dataclass(value):
        fields = {f.name: to_plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return {"type": type(value).__name__, **fields}
    return value.item() if isinstance(value, np.generic) else value


def from_plain(plain: Any) -> Any:
    """Only the types of this module are ever built, whatever a store may ask for."""
    if isinstance(plain, list):
        return tuple(from_plain(each) for each in plain)
    if not isinstance(plain, dict):
        return plain
    kind = plain["type"]
    if kind in ("integers", "floats"):
        values = np.array([float(each) for each in plain["values"]]).reshape(plain["shape"])
        return values.astype(np.int64) if kind == "integers" else values
    if kind == "float":
        return float(plain["value"])
    if kind == "mapping":
        return {key: from_plain(each) for key, each in plain["items"]}
    return _TYPES[kind](**{key: from_plain(each) for key, each in plain.items() if key != "type"})
