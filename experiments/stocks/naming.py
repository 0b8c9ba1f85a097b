"""Telling a stock from a store of results, where a command takes either."""

import json
from pathlib import Path

from experiments import bundled
from experiments.files.paths import path_in
from experiments.files.text import read_bytes
from experiments.importers.formats import find_output, is_assessment
from experiments.stocks.saved_fit.layout import FORMAT


def names_a_stock(name: str) -> bool:
    """A store of results goes before a bundled stock of the same name."""
    if "://" in name:
        return False
    path = path_in(Path(), name)
    if (root := path / "zarr.json").is_file():
        try:
            return bool(json.loads(read_bytes(root))["attributes"]["format"] == FORMAT)
        except (ValueError, LookupError, TypeError, RecursionError):
            return False
    if path.is_file() or (path / "draws.npz").is_file() or find_output(path) or is_assessment(path):
        return True
    stock = name.rpartition("@")[0] or name
    return stock in bundled.stocks() or path_in(Path(), stock).is_file()
