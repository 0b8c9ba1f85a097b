"""Draws of one form as a NumPy archive: an outline in JSON, and an array for each thing in it."""

import dataclasses
import json
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.files.text import read_bytes
from mse.contracts import fitted_stock, observations
from mse.errors import InputError
from mse.population import lagged_recruitment, life_history, production, stock_recruit

FORMAT, FORMAT_VERSION = "fishmse draws", 1
MAX_UNPACKED_BYTES = 200_000_000

# Only these are ever built, whatever an archive may ask for.
_TYPES: dict[str, Any] = {
    each.__name__: each
    for each in (
        fitted_stock.AgeProcess,
        fitted_stock.AgeStructuredStock,
        fitted_stock.History,
        fitted_stock.IndexProcess,
        fitted_stock.LengthProcess,
        fitted_stock.ProductionStock,
        fitted_stock.Unpublished,
        lagged_recruitment.LaggedRecruitment,
        life_history.Biology,
        observations.AgeSamples,
        observations.Index,
        observations.LengthSamples,
        observations.Observations,
        production.ContinuousSchaefer,
        production.SurplusProduction,
        stock_recruit.BevertonHolt,
        stock_recruit.Ricker,
    )
}


def write_archive(path: Path, parts: Mapping[str, Sequence[Any]], notes: Mapping[str, Any]) -> None:
    """Each part is a list of draws. What all its draws share is stored once, and exactly."""
    arrays: dict[str, NDArray[Any]] = {}
    outline = {name: _outline(draws, arrays, name) for name, draws in parts.items()}
    about = {"format": FORMAT, "format_version": FORMAT_VERSION, "parts": outline, **notes}
    arrays["about"] = np.frombuffer(json.dumps(about, allow_nan=False).encode(), dtype=np.uint8)
    np.savez_compressed(path, allow_pickle=False, **arrays)


def _outline(draws: Sequence[Any], arrays: dict[str, NDArray[Any]], where: str) -> Any:
    first = draws[0]
    if dataclasses.is_dataclass(first) and {type(each) for each in draws} == {type(first)}:
        if type(first) not in _TYPES.values():
            raise InputError(f"a stock with a {type(first).__name__} cannot be packed")
        fields = {
            name: _outline([getattr(each, name) for each in draws], arrays, f"{where}.{name}")
            for name in (field.name for field in dataclasses.fields(first))
        }
        return {"type": type(first).__name__, "fields": fields}
    if isinstance(first, Mapping):
        shared = [key for key in first if all(key in each for each in draws)]
        items = [[k, _outline([each[k] for each in draws], arrays, f"{where}.{k}")] for k in shared]
        return {"items": items}
    if len({(np.shape(each), _is_plain(each) and repr(each)) for each in draws}) > 1:
        raise InputError(f"the draws differ in the form of {where}, so they cannot be packed")
    if _is_plain(first):
        return {"value": first}
    stacked = np.array(draws)
    if stacked.dtype.kind not in "if":
        raise InputError(f"the draws differ in the kind of {where}, so they cannot be packed")
    varies = not all(np.array_equal(each, stacked[0], equal_nan=True) for each in stacked)
    array = _rounded(stacked) if varies else stacked[0]
    for name, stored in arrays.items():
        if stored.dtype == array.dtype and np.array_equal(stored, array, equal_nan=True):
            return {"by_draw" if varies else "array": name}
    arrays[name := f"a{len(arrays)}"] = array
    return {"by_draw" if varies else "array": name}


def _is_plain(value: Any) -> bool:
    return value is None or isinstance(value, str | bool | tuple)


def _rounded(values: NDArray[Any]) -> NDArray[Any]:
    """To 16 significant bits, with the draws on the last axis: both help the compression."""
    if values.dtype.kind == "f":
        fraction, exponent = np.frexp(values)
        values = np.ldexp(np.round(fraction * 2**16) / 2**16, exponent).astype(np.float32)
    return np.ascontiguousarray(np.moveaxis(values, 0, -1))


class Archive:
    """`about` holds the notes that were written with it."""

    def __init__(self, path: Path) -> None:
        self.content = read_bytes(path, MAX_UNPACKED_BYTES)
        try:
            with np.load(BytesIO(self.content), allow_pickle=False) as file:
                if sum(each.file_size for each in file.zip.infolist()) > MAX_UNPACKED_BYTES:
                    raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")
                self._arrays = dict(file)
            self.about = json.loads(self._arrays.pop("about").tobytes())
            if self.about["format"] != FORMAT:
                raise ValueError("it is of another format")
            newer = self.about["format_version"] > FORMAT_VERSION
        except (
            OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error,
        ) as error:  # fmt: skip
            raise InputError(
                f"{path}: this is not a whole file of draws ({type(error).__name__}); copy it "
                "again, or make it again with `mse pack`"
            ) from None
        if newer:
            raise InputError(
                f"{path}: these draws were packed by a newer fishmse, in format "
                f"{self.about['format_version']}; upgrade fishmse to read them"
            )

    def part(self, name: str, draw: int = 0) -> Any:
        """One draw of a part."""
        return self._build(self.about["parts"][name], draw)

    def _build(self, outline: Mapping[str, Any], draw: int) -> Any:
        if "type" in outline:
            fields = {name: self._build(each, draw) for name, each in outline["fields"].items()}
            return _TYPES[outline["type"]](**fields)
        if "items" in outline:
            return {key: self._build(each, draw) for key, each in outline["items"]}
        if "value" in outline:
            value = outline["value"]
            return tuple(value) if isinstance(value, list) else value
        if "array" in outline:
            array = self._arrays[outline["array"]]
        else:
            array = self._arrays[outline["by_draw"]][..., draw]
        array = array.astype(float if array.dtype.kind == "f" else np.int64)
        return array if array.ndim else array.item()
