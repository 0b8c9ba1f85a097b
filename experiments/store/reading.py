"""Reading a results store, a few replicates at a time, so that memory does not grow with them."""

import json
import os
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.store.chunks import Cell, Chunks
from experiments.store.place import is_storage_error, locate
from experiments.store.root import ROOT, read_root, root_is_damaged
from experiments.store.vetting import VettedStore
from mse.errors import InputError, choices
from mse.metrics.trajectories import Trajectories

_REPLICATE_YEARS_AT_ONCE = 200_000


class Store:
    """A results store, finished or not. It gives its complete replicates alone."""

    def __init__(self, path: str | Path) -> None:
        place = locate(path)
        try:
            root = read_root(place)
        except Exception as error:
            if not is_storage_error(error):
                raise
            raise InputError(f"cannot read {path}: {error}") from None
        if root is None or "layout" not in root["attributes"]:
            raise InputError(f"{path} is not a store of results")
        if root_is_damaged(place):
            warnings.warn(
                f"{path}: its {ROOT} is damaged, so the spare copy is read. Run the experiment "
                "again to mend it; nothing that is finished is computed again.",
                stacklevel=1,
            )
        self.path = place.path
        self.chunks = Chunks(place, root)
        layout = self.chunks.layout
        self.operating_models, self.procedures = layout.operating_models, layout.procedures
        self.variables = layout.variables
        self.settings: dict[str, Any] = self.chunks.attributes["experiment"]

    def vetted(self) -> VettedStore:
        """The store as it now is, for zarr and xarray."""
        place = self.chunks.place
        return VettedStore(place.zarr_store(), json.dumps(read_root(place)).encode())

    def projection(self, operating_model: str) -> range:
        """The projected years."""
        starts = self.chunks.layout.first_projection_years
        first = starts[self.operating_models.index(operating_model)]
        return range(first, first + self.settings["years"])

    def slabs(self, most: int | None = None) -> Iterator[range]:
        """The replicates, or the first so many, in runs that are small enough to hold."""
        layout = self.chunks.layout
        replicates = range(layout.replicates)[:most]
        # Not by blocks, whose size would then show in the last digit of a sum.
        step = max(_REPLICATE_YEARS_AT_ONCE // len(layout.years), 1)
        return (replicates[start : start + step] for start in replicates[::step])

    def trajectories(
        self, operating_model: str, procedure: str, slab: range
    ) -> tuple[NDArray[np.bool_], Trajectories]:
        """Which replicates of a slab are complete, and those, each variable read when asked for."""
        chunks, cell = self.chunks, Cell(operating_model, procedure)
        finished = chunks.finished(cell, slab)

        @cache
        def read(name: str) -> NDArray[Any]:
            if name == "replicate":
                return np.array(slab)[finished]
            if name not in self.variables:
                raise InputError(f"the store has no {name!r}. {choices(name, self.variables)}")
            values = chunks.read_finished(name, cell, slab, finished)
            values.flags.writeable = False  # Every metric is handed the same array.
            return values

        years = self.projection(operating_model)
        return finished, Trajectories(read, chunks.layout.first_year, years, years)

    def finished(
        self, operating_model: str, procedure: str, most: int | None = None
    ) -> Iterator[Trajectories]:
        """All the complete replicates of a cell."""
        for slab in self.slabs(most):
            finished, run = self.trajectories(operating_model, procedure, slab)
            if finished.any():
                yield run


def beside(out: str | Path, purpose: str) -> str:
    """The place of a store that serves another: study.tuning.zarr for study.zarr."""
    return f"{str(out).rstrip('/' + os.sep).removesuffix('.zarr')}.{purpose}.zarr"
