"""Writing draws in the layout, one at a time."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from experiments.files.csv_out import require_room
from experiments.files.netcdf_out import new_netcdf
from experiments.files.whole_file import whole_file
from experiments.importers.arrays import layout
from experiments.importers.arrays.layout import NAMED, VARIABLES
from experiments.importers.arrays.variables import Labels, labels_of, variables_of
from mse.contracts.given_history import GivenHistory
from mse.errors import InputError

_SHARED_BY_ALL = {"fleet": "fleets", "sex": "sexes", "age": "ages", "length": "length bins"}


def write_arrays(path: Path, draws: Callable[[], Iterable[GivenHistory]], title: str) -> None:
    """`draws` is gone through three times: for the labels, for what varies, and to be written.

    A variable that is the same in every draw is written once.
    """
    labels = _pooled_labels(draws())
    first, varying, count = _survey(draws(), labels)
    with whole_file(path, require_room) as draft, new_netcdf(draft) as file:
        file.setncatts({"title": title, layout.VERSION_ATTRIBUTE: np.int32(layout.VERSION)})
        coordinates = {**labels, "draw": range(1, count + 1)}
        for name in (each for each in VARIABLES if each in first):
            if name in varying:
                _declare(file, name, ("draw", *VARIABLES[name].dimensions), coordinates)
            elif VARIABLES[name].kind == "text" and not first[name].ndim:
                file.setncattr(name, first[name].item())
            else:
                _declare(file, name, VARIABLES[name].dimensions, coordinates)[...] = first[name]
        for number, history in enumerate(draws() if varying else ()):
            for name, values in variables_of(history, labels).items():
                if name in varying:
                    file[name][number] = values if values.ndim else values.item()


def _pooled_labels(draws: Iterable[GivenHistory]) -> Labels:
    pooled: dict[str, list[Any]] = {}
    for history in draws:
        for name, labels in labels_of(history).items():
            known = pooled.setdefault(name, labels)
            if name in _SHARED_BY_ALL and known and labels and known != labels:
                raise InputError(
                    f"the draws have different {_SHARED_BY_ALL[name]}, so they cannot share a "
                    "file; export each member on its own"
                )
            pooled[name] = list(dict.fromkeys([*known, *labels]))
    return {name: each if name in NAMED else sorted(each) for name, each in pooled.items()}


def _survey(
    draws: Iterable[GivenHistory], labels: Labels
) -> tuple[dict[str, np.ndarray], set[str], int]:
    """Each variable as it is first met, those that differ between draws, and how many there are."""
    first: dict[str, np.ndarray] = {}
    varying, count = set[str](), 0
    for count, history in enumerate(draws, 1):
        values = variables_of(history, labels)
        first = values if count == 1 else first
        varying |= first.keys() ^ values.keys()
        first = values | first
        varying |= {
            name
            for name, each in values.items()
            if not np.array_equal(each, first[name], equal_nan=each.dtype != object)
        }
    return first, varying, count


def _declare(file: Any, name: str, dimensions: tuple[str, ...], labels: Labels) -> Any:
    """What is never written reads as missing."""
    for each in dimensions:
        if each not in file.dimensions:
            _add_dimension(file, each, labels[each])
    declared = VARIABLES[name]
    if declared.kind == "text":
        variable = file.createVariable(name, str, dimensions)
    elif len(dimensions) < 2:
        variable = file.createVariable(name, "f8", dimensions, fill_value=np.nan)
    else:
        chunks = [1 if each == "draw" else len(labels[each]) for each in dimensions]
        variable = file.createVariable(
            name, "f8", dimensions, compression="zlib", chunksizes=chunks, fill_value=np.nan
        )
        # The library would otherwise keep tens of megabytes of each variable in memory.
        variable.set_var_chunk_cache(size=2**20)
    variable.setncatts({"long_name": declared.meaning} | _units(declared.unit))
    return variable


def _add_dimension(file: Any, name: str, labels: Any) -> None:
    """R has no 64-bit integers."""
    file.createDimension(name, len(labels))
    is_length = name in ("length", "bin")
    coordinate = file.createVariable(
        name, str if name in NAMED else "f8" if is_length else "i4", name
    )
    coordinate[:] = np.array(labels, dtype=object if name in NAMED else None)
    coordinate.setncatts(_units("cm" if is_length else ""))


def _units(unit: str) -> dict[str, str]:
    return {"units": unit} if unit else {}
