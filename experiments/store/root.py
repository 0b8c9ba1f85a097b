"""A store's root document, without which its arrays mean nothing, and the spare copy of it."""

import json
from typing import Any

from experiments.files.toml_file import problems_of
from experiments.store.layout import FORMAT, FORMAT_VERSION
from experiments.store.place import Place
from experiments.store.vetting import METADATA, vet
from mse.errors import InputError

ROOT = METADATA
SPARE = "complete/root.json"
"""Within an array, since zarr warns of any other file in a group."""


class RootLostError(InputError):
    """A store's root document is damaged, and no copy can stand for it."""


def read_root(place: Place) -> dict[str, Any] | None:
    """A store's own metadata and those of its arrays; None if it is not a store of results."""
    root = _document(place, ROOT)
    if root is None:
        root = _spare(place)
    try:
        if root["attributes"]["format"] != FORMAT:
            return None
        version = root["attributes"]["format_version"]
    except (KeyError, TypeError):
        return None
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{place} has format version {version}, and this fishmse reads up to version "
            f"{FORMAT_VERSION}; upgrade to a newer fishmse to open it"
        )
    with problems_of(str(place)):
        vet(root)
    return root


def root_is_damaged(place: Place) -> bool:
    """Whether `read_root` has to use the spare."""
    return _document(place, ROOT) is None


def _document(place: Place, key: str) -> Any:
    """None if it is missing, emptied or cut short."""
    try:
        return json.loads(place.read(key) or b"")
    except ValueError:
        return None


def _spare(place: Place) -> Any:
    spare, marks = _document(place, SPARE), _document(place, f"complete/{METADATA}")
    try:
        # A release that keeps no spare may have enlarged the store since this one was written.
        if marks in (None, spare["consolidated_metadata"]["metadata"]["complete"]):
            return spare
    except (KeyError, TypeError):
        pass
    if place.exists(ROOT) and {"operating_model", "procedure", "replicate"} <= {*place.names()}:
        raise RootLostError(
            f"{place}: its {ROOT} is damaged and has no sound copy, so nothing says which "
            "experiment the results are of. Put that file back from a backup, or compute them "
            "again with --overwrite"
        )
    return None
