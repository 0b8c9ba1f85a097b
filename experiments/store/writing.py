"""Making a results store, and writing blocks of replicates into it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from experiments.experiment import Experiment
from experiments.store.layout import FORMAT, FORMAT_VERSION, LABELS, REPLICATE, RESULTS
from experiments.store.provenance import describe, versions
from mse.errors import InputError


def create_store(path: Path, experiment: Experiment, block_size: int) -> None:
    """Labels and empty arrays, in chunks of one block of one procedure."""
    observed = [model.stock.observations for model in experiment.operating_models.values()]
    starts = [each.advice_year for each in observed]
    labels: dict[str, Any] = {
        "operating_model": list(experiment.operating_models),
        "procedure": list(experiment.procedures),
        "replicate": np.arange(experiment.replicates),
        "year": np.arange(min(each.years[0] for each in observed), max(starts) + experiment.years),
        "first_projection_year": starts,
    }
    chunk = {"operating_model": 1, "procedure": 1, "replicate": block_size}
    attributes = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "experiment": describe(experiment),
        "versions": versions(),
    }
    try:
        group = zarr.open_group(path, mode="w-", zarr_format=3, attributes=attributes)
    except OSError as error:
        raise InputError(f"cannot write the results to {path}: {error}") from None
    for name, array in (LABELS | RESULTS).items():
        shape = {each: len(labels[each]) for each in array.dimensions}
        created = group.create_array(
            name,
            shape=tuple(shape.values()),
            chunks=tuple(n if name in LABELS else chunk.get(each, n) for each, n in shape.items()),
            dtype=array.dtype,
            fill_value=array.fill,
            dimension_names=array.dimensions,
            attributes=array.attributes,
        )
        if name in LABELS:
            created[:] = np.array(labels[name], dtype=created.dtype)
    with warnings.catch_warnings():
        # zarr warns that this is not yet in its specification, and xarray warns if it is absent.
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)


def write_block(
    path: Path, model: int, procedure: int, replicates: range, values: Mapping[str, NDArray[Any]]
) -> None:
    """Write each variable, [replicate] or [replicate, year], and last of all `complete`."""
    rows = slice(replicates.start, replicates.stop)
    for name, block in {**values, "complete": np.ones(len(replicates), dtype=bool)}.items():
        place = (model, rows) if RESULTS[name].dimensions == REPLICATE else (model, procedure, rows)
        zarr.open_array(path, path=name, mode="r+")[place] = block
