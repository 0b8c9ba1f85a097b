"""What each place along a dimension stands for."""

import re
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from experiments.importers.arrays.layout import COUNTED, LONGEST, UNITS
from mse.errors import InputError, choices

if TYPE_CHECKING:
    import xarray as xr

MOST_CHARACTERS = 1_000_000
_SEXES = {"f": 0, "female": 0, "females": 0, "m": 1, "male": 1, "males": 1}


def text_of(name: str, variable: "xr.Variable") -> "xr.Variable":
    """R and NetCDF3 keep text as characters, along a dimension of their own."""
    if variable.size * max(variable.dtype.itemsize // 8, 1) > MOST_CHARACTERS * 20:
        raise InputError(f"{name} is past the limit of {MOST_CHARACTERS * 20:,} characters")
    spelling = [each for each in variable.dims if each not in LONGEST]
    if variable.dtype == "S1" and len(spelling) == 1:
        letters = np.ascontiguousarray(variable.transpose(..., *spelling).values)
        words = letters.view(f"S{max(letters.shape[-1], 1)}").reshape(letters.shape[:-1])
        variable = type(variable)([each for each in variable.dims if each in LONGEST], words)
    text = np.array([_decoded(each) for each in variable.values.flat], dtype=object)
    return type(variable)(variable.dims, text.reshape(variable.shape))


def _decoded(value: Any) -> str:
    if isinstance(value, bytes):
        try:
            value = value.decode()
        except UnicodeDecodeError:
            value = value.decode("cp1252", errors="replace")
    return "" if value is None or value != value else str(value).split("\0")[0].strip()


def units_of(variable: "xr.Variable") -> str:
    """FLR writes "NA" for a unit that nobody stated."""
    stated = _decoded(variable.attrs.get("units", "")).lower()
    return "" if stated == "na" else stated


def factor_of(name: str, variable: "xr.Variable", ours: str) -> float:
    """What brings a variable to our unit."""
    if not (ours and (stated := units_of(variable))):
        return 1.0
    if stated not in UNITS[ours]:
        raise InputError(f"{name} has units = {stated!r}. {choices(stated, UNITS[ours])}")
    return UNITS[ours][stated]


def numbered(dimension: str, given: "xr.Variable | None") -> tuple[np.ndarray, np.ndarray]:
    """The labels as they rise, and the place of each."""
    if given is not None and given.dtype.kind not in "Mfiu":
        given = text_of(dimension, given)
    if given is None or given.dims != (dimension,):
        raise InputError(f"the dimension {dimension} needs a coordinate that gives its values")
    if given.dtype.kind == "M":
        values = given.values.astype("datetime64[Y]").astype(float) + 1970
    elif given.dtype.kind in "fiu":
        values = given.values.astype(float)
    else:
        words = given.values
        if odd := [each for each in words if not re.fullmatch(r"\d{1,6}(\.\d*)?\+?", each)]:
            raise InputError(f"{dimension} has {odd[0][:40]!r}; expected a number")
        values = np.array([float(each.rstrip("+")) for each in words])
    order = np.argsort(values)
    values = values[order]
    whole = dimension in COUNTED
    for value in values:
        if not 0 <= value <= 9999 or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{dimension} has {value:g}; expected {kind} from 0 to 9999")
    for before, value in pairwise(values):
        if value == before:
            raise InputError(f"{dimension} has {value:g} twice; give each once")
        if whole and value > before + 1:
            raise InputError(f"{dimension} goes from {before:g} to {value:g}; leave none out")
    return values.astype(np.int64) if whole else values * factor_of(dimension, given, "cm"), order


def named(dimension: str, given: "xr.Variable | None", size: int) -> tuple[np.ndarray, np.ndarray]:
    """The names, and the place of each. Only the sexes are put in another order."""
    order = np.arange(size)
    if given is None or given.dtype.kind in "fiu":
        if given is not None and given.shape == (size,) and not (np.diff(given.values) > 0).all():
            raise InputError(f"the numbers of {dimension} must rise; or else give it names")
        stem = "fishery" if dimension == "fleet" else dimension
        names = [stem] if size == 1 else [f"{stem}_{n + 1}" for n in order]
        return np.array(["female", "male"][:size] if dimension == "sex" else names, object), order
    text = text_of(dimension, given)
    if text.dims != (dimension,) and not (size == 1 and text.ndim == 0):
        raise InputError(f"the names of {dimension} must be by {dimension} alone")
    names = text.values.ravel().tolist()
    if len(set(names)) < size or not all(0 < len(n) <= 200 and n.isprintable() for n in names):
        raise InputError(f"each {dimension} needs a short name of its own, not {names!r:.200}")
    if dimension == "sex" and size == 2:
        places = [_SEXES.get(each.lower(), -1) for each in names]
        if sorted(places) != [0, 1]:
            raise InputError(f"the sexes are {names}; expected female and male")
        order = np.array(places)
    return np.array(names, dtype=object)[order], order
