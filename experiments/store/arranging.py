"""Making a store and enlarging it, in steps that can be cut short anywhere.

The root zarr.json holds the attributes and the metadata of every array, and is replaced in one
step. Before that step readers meet the old store whole, and after it the new one.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.storage import MemoryStore

from experiments.store.chunks import Cell, Chunks
from experiments.store.layout import (
    CELL,
    FORMAT,
    FORMAT_VERSION,
    LABELS,
    REPLICATE,
    RESULTS,
    Array,
    Layout,
)
from experiments.store.lease import RUNNING
from experiments.store.place import Place
from experiments.store.root import ROOT, SPARE, RootLostError, read_root
from mse.errors import InputError

# Fixed, so that a longer axis leaves the labels of the shorter one where they were.
_LABELS_IN_A_CHUNK = 2**14
_FORMAT = {"format": FORMAT, "format_version": FORMAT_VERSION}
_CUT_SHORT = re.compile(r"[0-9a-f]{32}\.partial")
_LEFT_BY_SYSTEMS = {".DS_Store", "Thumbs.db", "desktop.ini"}


def existing(place: Place, *, overwrite: bool = False) -> Chunks | None:
    """The store to go on with, or None where one may be made. Anything else is refused."""
    try:
        names = set(place.names()) - {RUNNING} - _LEFT_BY_SYSTEMS
    except NotADirectoryError:
        raise InputError(f"{place} is a file, or is within one; name another place") from None
    try:
        root = read_root(place)
    except RootLostError:
        if overwrite:
            return None
        raise
    if names == {ROOT} and place.read(ROOT) == b"":
        return None  # The power failed as the store was begun.
    if root is None and not all(map(_CUT_SHORT.fullmatch, names)):
        raise InputError(
            f"{place} exists and is not a store of results, so it is left alone; name another place"
        )
    if overwrite or root is None or "layout" not in root["attributes"]:
        return None
    return Chunks(place, root)


def arrange(
    place: Place, old: Chunks | None, layout: Layout, attributes: Mapping[str, Any]
) -> Chunks:
    """Give a store this layout and these attributes, keeping all results of `old`."""
    if old is None:
        _clear(place)
    new = Chunks(place, _root(layout, attributes))
    recut = old is not None and old.layout.separator != layout.separator
    if old is not None and recut:
        _remove_other_chunks(old)
        _copy(old, new)
    for name, values in layout.labels().items():
        _label(new, name, values)
    documents = {
        f"{name}/{ROOT}": each
        for name, each in new.root["consolidated_metadata"]["metadata"].items()
    }
    # The arrays' own documents serve readers that ignore the consolidated ones.
    for key, document in {ROOT: new.root, SPARE: new.root, **documents}.items():
        content = json.dumps(document, indent=1).encode()
        if place.read(key) != content:
            place.write(key, content)
    _remove_other_chunks(new)
    return new


def _clear(place: Place) -> None:
    """Mark the place as ours and empty, and then remove our arrays, and no file of the user's."""
    place.write(ROOT, json.dumps(_group(_FORMAT)).encode())
    place.remove(SPARE)
    for name in place.names():
        if name in LABELS | RESULTS or _CUT_SHORT.fullmatch(name):
            place.remove(name)


def _group(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {"zarr_format": 3, "node_type": "group", "attributes": attributes}


def _root(layout: Layout, attributes: Mapping[str, Any]) -> dict[str, Any]:
    arrays = {name: LABELS[name] for name in layout.labels()}
    arrays |= {name: RESULTS[name] for name in layout.variables}
    metadata = {name: _metadata(array, layout, name in LABELS) for name, array in arrays.items()}
    consolidated = {"kind": "inline", "must_understand": False, "metadata": metadata}
    group = _group({**_FORMAT, "layout": layout._asdict(), **attributes})
    return group | {"consolidated_metadata": consolidated}


def _metadata(array: Array, layout: Layout, is_label: bool) -> dict[str, Any]:
    sizes = {name: len(values) for name, values in layout.labels().items()}
    chunk = sizes | {"operating_model": 1, "procedure": 1, "replicate": layout.block_size}
    files: dict[str, Any] = {}
    zarr.create_array(
        MemoryStore(files),
        shape=tuple(sizes[each] for each in array.dimensions),
        chunks=tuple(_LABELS_IN_A_CHUNK if is_label else chunk[each] for each in array.dimensions),
        dtype=array.dtype,
        fill_value=array.fill,
        compressors=(ZstdCodec(level=1), Crc32cCodec()),
        chunk_key_encoding={"name": "default", "separator": layout.separator},
        dimension_names=array.dimensions,
        attributes=array.attributes,
        zarr_format=3,
    )
    return json.loads(files[ROOT].to_bytes())


def _label(chunks: Chunks, name: str, values: Any) -> None:
    array = chunks.array(name)
    for start in range(0, len(values), _LABELS_IN_A_CHUNK):
        part = slice(start, start + _LABELS_IN_A_CHUNK)
        wanted = np.array(values[part], dtype=array.dtype)
        try:
            if np.array_equal(array[part], wanted):
                continue
        except (ValueError, RuntimeError):
            key = array.metadata.encode_chunk_key((start // _LABELS_IN_A_CHUNK,))
            chunks.place.remove(f"{name}/{key}")
        array[part] = wanted


def _copy(old: Chunks, new: Chunks) -> None:
    """Every finished result, into chunks with other bounds."""
    before, after = old.layout, new.layout
    within = {
        "year": np.searchsorted(after.years, before.years),
        "age": np.searchsorted(after.ages, before.ages),
    }

    def move(cell: Cell, block: int, finished: Any, names: list[str]) -> None:
        replicates = after.block(block)
        for name in names:
            values = after.empty(name, len(replicates))
            axes = [within[each] for each in RESULTS[name].dimensions if each in within]
            where = np.ix_(np.flatnonzero(finished), *axes)
            values[where] = old.read_finished(name, cell, replicates, finished)
            new.write(cell, list(replicates), {name: values})

    for model in before.operating_models:
        for block in range(-(-before.replicates // after.block_size)):
            kept = range(after.block(block).start, min(after.block(block).stop, before.replicates))
            used = np.zeros(len(kept), dtype=bool)
            for cell in (Cell(model, procedure) for procedure in before.procedures):
                finished = old.finished(cell, kept)
                if finished.any():
                    move(cell, block, finished, before.of(*CELL))
                used |= finished
            if used.any():
                move(Cell(model, ""), block, used, before.of(*REPLICATE))


def _remove_other_chunks(chunks: Chunks) -> None:
    """Those named with the separator that is not in use, which a cutting anew leaves behind."""
    for name in chunks.root["consolidated_metadata"]["metadata"]:
        for entry in chunks.place.names(name):
            if entry.startswith("c.") if chunks.layout.separator == "/" else entry == "c":
                chunks.place.remove(f"{name}/{entry}")
