"""A store's trajectories as CSV or NetCDF, a few replicates at a time."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.files.csv_out import encoding_for, inert, require_room
from experiments.files.netcdf_out import new_netcdf
from experiments.files.whole_file import whole_file
from experiments.results.imported import about_stocks, members
from experiments.store.chunks import Cell
from experiments.store.layout import LABELS, RESULTS
from experiments.store.reading import Store
from mse.errors import InputError, choices
from mse.procedure import FitStatus

_STATUSES = np.array([status.name.lower() for status in FitStatus])
_MISSING_FLAG = -1
_REPLICATES_IN_CHUNK = 256


def export(store: Store, path: Path, variables: Sequence[str] | None) -> None:
    """The suffix of the path, .csv or .nc, says which."""
    write = {".csv": _write_csv, ".nc": _write_netcdf}.get(path.suffix.lower())
    if write is None:
        raise InputError(f"{path} must end in .csv or .nc, which says what to write")
    known = [name for name in store.variables if name not in ("complete", "first_failure")]
    by_age = [name for name in known if "age" in RESULTS[name].dimensions]
    for name in (variables := [variables] if isinstance(variables, str) else variables) or ():
        if name not in known:
            raise InputError(f"the store has no {name!r}. {choices(name, known)}")
        if name in by_age and write is _write_csv:
            raise InputError(f"{name} is by age, and a row of the CSV is a year; export it as .nc")
    require_room(path)
    if next(_complete(store), None) is None:
        raise InputError(f"{store.path} has no complete replicate to export")
    every = [name for name in known if write is _write_netcdf or name not in by_age]
    with whole_file(path, require_room) as draft:
        write(store, draft, list(dict.fromkeys(variables or every)))


def _complete(store: Store) -> Iterator[tuple[Cell, range, Any]]:
    """Each slab that has complete replicates, and which those are."""
    for cell in store.chunks.cells():
        for slab in store.slabs():
            if (finished := store.chunks.finished(cell, slab)).any():
                yield cell, slab, finished


def _write_csv(store: Store, path: Path, variables: list[str]) -> None:
    years = np.array(store.chunks.layout.years)
    pooled = [each["members"] for each in about_stocks(store).values() if len(each["members"]) > 1]
    encoding = encoding_for("".join(chain(store.operating_models, store.procedures, *pooled)))
    with path.open("w", encoding=encoding, newline="") as file:
        for number, (cell, slab, finished) in enumerate(_complete(store)):
            projection = store.projection(cell.operating_model)
            # Stocks with different histories share one axis, and each has rows for its own years.
            biomass = store.chunks.read_finished("spawning_biomass", cell, slab, finished)
            row, year = np.nonzero(~np.isnan(biomass))
            columns: dict[str, Any] = {
                **{name: inert(text) for name, text in cell._asdict().items()},
                "replicate": np.array(slab)[finished][row],
                "year": years[year],
                "period": np.where(years[year] < projection.start, "history", "projection"),
            }
            if pooled:
                names = list(map(inert, members(store, cell.operating_model, slab)))
                columns["member"] = np.array(names)[finished][row] if names else ""
            for name in variables:
                values = store.chunks.read_finished(name, cell, slab, finished)
                values = values[row] if values.ndim == 1 else values[row, year]
                # R reads 0 and 1 as numbers, but Python's "True" as text.
                values = values.astype(int) if values.dtype == bool else values
                columns[name] = _STATUSES[values] if name == "fit_status" else values
            pd.DataFrame(columns).to_csv(file, header=not number, index=False, lineterminator="\n")


def _write_netcdf(store: Store, path: Path, variables: list[str]) -> None:
    layout = store.chunks.layout
    with new_netcdf(path) as file:
        file.setncatts({"title": store.settings.get("description") or "fishmse results"})
        for name, labels in layout.labels().items():
            array = LABELS[name]
            if array.dimensions == (name,):
                file.createDimension(name, len(labels))
            # R has no 64-bit integers.
            is_text = array.dtype is str
            variable = file.createVariable(name, str if is_text else "i4", array.dimensions)
            variable[:] = np.array(labels, dtype=object if is_text else np.int32)
            variable.setncatts(array.attributes)
        for name in (*variables, "complete"):
            _declare(file, name)
        file["complete"][:] = 0
        for cell, slab, finished in _complete(store):
            where = layout.operating_models.index(cell[0]), layout.procedures.index(cell[1])
            rows = np.array(slab)[finished]
            for name in (*variables, "complete"):
                values = store.chunks.read_finished(name, cell, slab, finished)
                at = where if "procedure" in RESULTS[name].dimensions else where[:1]
                for run in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows) > 1) + 1):
                    file[name][(*at, slice(rows[run[0]], rows[run[-1]] + 1))] = values[run]


def _declare(file: Any, name: str) -> None:
    """What is never written reads as missing."""
    array = RESULTS[name]
    sizes = {"operating_model": 1, "procedure": 1, "replicate": _REPLICATES_IN_CHUNK}
    lengths = {each: len(file.dimensions[each]) for each in array.dimensions}
    is_flag = array.dtype is not np.float64
    variable = file.createVariable(
        name,
        "i1" if is_flag else "f8",
        array.dimensions,
        compression="zlib",
        complevel=1,
        chunksizes=[min(sizes.get(each, length), length) for each, length in lengths.items()],
        fill_value=None if name == "complete" else _MISSING_FLAG if is_flag else np.nan,
    )
    # The library would otherwise keep tens of megabytes of each variable in memory.
    variable.set_var_chunk_cache(size=2**20)
    attributes = array.attributes
    if "flag_values" in attributes:
        attributes["flag_values"] = np.array(attributes["flag_values"], dtype=np.int8)
    variable.setncatts(attributes)
