"""Reading and writing a store's arrays, a block of replicates at a time."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.storage import StorePath

from experiments.store.layout import (
    CELL,
    REPLICATE,
    RESULTS,
    Layout,
)
from experiments.store.place import Place, is_storage_error, patiently
from mse.errors import InputError

_WRITES_AT_ONCE = 8


class Cell(NamedTuple):
    """An operating model under a procedure."""

    operating_model: str
    procedure: str

    def __str__(self) -> str:
        return f"{self.procedure} on {self.operating_model}"


class DamagedError(InputError):
    """A chunk that should hold finished results is missing, or fails its checksum."""


class Chunks:
    """The arrays that a root document describes, whether or not it is published yet."""

    def __init__(self, place: Place, root: Mapping[str, Any]) -> None:
        self.place, self.root, self.attributes = place, root, root["attributes"]
        stored = {k: v for k, v in self.attributes["layout"].items() if k in Layout._fields}
        self.layout = Layout(**stored)
        self._store = place.zarr_store()
        self._arrays: dict[str, zarr.Array[Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker makes its own connection to the store.
        return Chunks, (self.place, self.root)

    def array(self, name: str) -> "zarr.Array[Any]":
        """Opened with no read, from the consolidated metadata."""
        if name not in self._arrays:
            metadata = self.root["consolidated_metadata"]["metadata"][name]
            array = zarr.Array.from_dict(StorePath(self._store, name), metadata)
            # With every chunk written, one that is missing is known to be lost.
            self._arrays[name] = array.with_config({"write_empty_chunks": True})
        return self._arrays[name]

    def cells(self) -> list[Cell]:
        """All that the store has room for."""
        layout = self.layout
        return [Cell(m, p) for m in layout.operating_models for p in layout.procedures]

    def finished(self, cell: Cell, replicates: range) -> NDArray[np.bool_]:
        """Which replicates are written. Read it before the data, which are written before it."""
        return self.read("complete", cell, replicates)

    def read(self, name: str, cell: Cell, replicates: range) -> NDArray[Any]:
        """[replicate, ...], with the fill value where there is no chunk."""
        where: Any = (*self._position(name, cell), slice(replicates.start, replicates.stop))
        try:
            return patiently(partial(self.array(name).__getitem__, where))
        except Exception as error:
            # Each codec fails in its own way.
            if is_storage_error(error) or isinstance(error, MemoryError):
                raise
            raise self._damaged(name, cell, replicates) from None

    def read_finished(
        self, name: str, cell: Cell, replicates: range, finished: NDArray[np.bool_]
    ) -> NDArray[Any]:
        """The replicates that `finished` marks. Their chunks must be there; no other is touched."""
        size, parts = self.layout.block_size, []
        rows = np.flatnonzero(finished) + replicates.start
        for block in np.unique(rows // size).tolist():
            if not self.place.exists(self.key(name, cell, block)):
                raise self._damaged(name, cell, self.layout.block(block))
        for run in np.split(rows, np.flatnonzero(np.diff(rows // size) > 1) + 1):
            parts.append(self.read(name, cell, range(run[0], run[-1] + 1))[run - run[0]])
        return np.concatenate(parts)

    def write(self, cell: Cell, replicates: list[int], values: Mapping[str, NDArray[Any]]) -> None:
        """Each variable, [replicate, ...], for ascending replicates within one block.

        They go together, so that their waits for the disk overlap, and then `complete` goes.
        """
        first, last = replicates[0], replicates[-1]
        unbroken = last - first + 1 == len(replicates)
        # A slice that fills its chunk spares zarr reading the chunk first.
        rows = slice(first, last + 1) if unbroken else np.array(replicates)

        def put(name: str) -> None:
            where = (*self._position(name, cell), rows)
            patiently(partial(self.array(name).set_orthogonal_selection, where, values[name]))

        with ThreadPoolExecutor(_WRITES_AT_ONCE) as pool:
            list(pool.map(put, [name for name in values if name != "complete"]))
        if "complete" in values:
            put("complete")

    def discard(self, cell: Cell, block: int, names: Iterable[str]) -> None:
        """Remove chunks."""
        for name in names:
            self.place.remove(self.key(name, cell, block))

    def key(self, name: str, cell: Cell, block: int) -> str:
        """The file of one chunk. A chunk spans all years and ages."""
        array = self.array(name)
        position = (*self._position(name, cell), block, 0, 0)[: array.ndim]
        return f"{name}/{array.metadata.encode_chunk_key(position)}"

    def repair(self) -> int:
        """Read all that is finished, mark what is damaged as unfinished, and count those blocks."""
        layout, damaged = self.layout, 0
        for model in layout.operating_models:
            cells = [Cell(model, procedure) for procedure in layout.procedures]
            for block in range(layout.blocks):
                spoilt, used = set(), False
                for cell in cells:
                    try:
                        used |= self._verify(cell, block, layout.of(*CELL))
                    except DamagedError:
                        spoilt.add(cell)
                if used and not self._shared_intact(model, block):
                    spoilt.update(cells)
                for cell in spoilt:
                    self.discard(cell, block, ["complete"])
                damaged += len(spoilt)
        return damaged

    def _shared_intact(self, operating_model: str, block: int) -> bool:
        """Whether a block's reference points, which all procedures share, can be read."""
        cell, replicates = Cell(operating_model, ""), self.layout.block(block)
        try:
            for name in self.layout.of(*REPLICATE):
                self.read_finished(name, cell, replicates, np.ones(len(replicates), dtype=bool))
        except DamagedError:
            return False
        return True

    def _verify(self, cell: Cell, block: int, names: Iterable[str]) -> bool:
        replicates = self.layout.block(block)
        finished = self.finished(cell, replicates)
        for name in names if finished.any() else ():
            self.read_finished(name, cell, replicates, finished)
        return bool(finished.any())

    def _damaged(self, name: str, cell: Cell, replicates: range) -> DamagedError:
        return DamagedError(
            f"{self.place}: {name} is damaged for {cell}, within replicates {replicates[0]} to "
            f"{replicates[-1]}; run the experiment again to repair it"
        )

    def _position(self, name: str, cell: Cell) -> tuple[int, ...]:
        model = self.layout.operating_models.index(cell.operating_model)
        if "procedure" not in RESULTS[name].dimensions:
            return (model,)
        return model, self.layout.procedures.index(cell.procedure)
