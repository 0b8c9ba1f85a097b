"""Saving a fit."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import ArrayLike

from estimators.inference.snapshot import Snapshot, samples_of, take_snapshot
from experiments.files.parts import KIND_OF
from experiments.files.syncing import make_folder, sync
from experiments.files.whole_file import workspace
from experiments.stocks.assessed_stock import AssessedStock
from experiments.stocks.fit_summary import strict, summarise
from experiments.stocks.saved_fit.layout import FORMAT, FORMAT_VERSION, meaning, variable_name
from experiments.stocks.saved_fit.plain import to_plain
from experiments.store.versions import versions
from mse.errors import InputError


def require_room(stock: AssessedStock, path: Path) -> None:
    """Refuse, before any work, a fit that cannot be saved or a path that holds something else."""
    if type(stock.estimator) not in KIND_OF:
        raise InputError(
            f"a fit by {type(stock.estimator).__name__} cannot be saved, because opening a saved "
            "fit never runs a user's code; give the stock file itself as the stock"
        )
    try:
        if path.exists() and not (path.is_dir() and _holds_only_a_fit(path)):
            raise InputError(
                f"{path} holds something other than a saved fit, or a damaged one, and is left as "
                "it is; give another path, or delete it"
            )
        tempfile.TemporaryFile(dir=next(p for p in path.absolute().parents if p.exists())).close()
    except OSError as error:
        raise InputError(f"cannot write the fit to {path}: {error.strerror}") from None


def save_fit(stock: AssessedStock, path: Path, *, posterior: bool) -> None:
    """An earlier fit at the path gives way only once the new one is whole."""
    require_room(stock, path)
    summary, path = summarise(stock, posterior=posterior), path.resolve()
    try:
        make_folder(path.parent)
        with workspace(path) as aside:
            _write(aside / "new", stock, summary, posterior)
            sync(aside / "new")
            # Sampling takes a while, and something else may have come to the path meanwhile.
            require_room(stock, path)
            try:
                if path.exists():
                    path.rename(aside / "old")
                (aside / "new").rename(path)
            finally:
                if (aside / "old").exists() and not path.exists():
                    (aside / "old").rename(path)
    except OSError as error:
        raise InputError(f"cannot write the fit to {path}: {error.strerror}") from None


def _holds_only_a_fit(folder: Path) -> bool:
    """Or nothing. A file that a user has put beside the fit's own is not ours to remove."""
    if not any(folder.iterdir()):
        return True
    try:
        root = json.loads((folder / "zarr.json").read_bytes())
        nodes = {"", *root["consolidated_metadata"]["metadata"]}
        ours = root["attributes"]["format"] == FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        return False
    for file in folder.rglob("*"):
        parts = file.relative_to(folder).parts
        chunk = "/".join(parts[: parts.index("c")]) in nodes if "c" in parts[1:] else False
        ours &= file.is_dir() or chunk or file.name in ("zarr.json", ".DS_Store")
    return bool(ours)


def _write(path: Path, stock: AssessedStock, summary: dict[str, Any], posterior: bool) -> None:
    attributes = {"format": FORMAT, "format_version": FORMAT_VERSION, "versions": versions()}
    attributes["conditioning"] = "posterior" if posterior else stock.conditioning
    root = zarr.open_group(path, mode="w-", zarr_format=3, attributes=attributes | strict(summary))
    years = np.append(stock.observations.years, stock.observations.advice_year)
    _put(root, "year", years, ("year",), units="year", long_name="calendar year")
    parts = stock.pooled or (stock,)
    quantities: dict[str, Any]
    if posterior:
        samples, by = samples_of(stock.posterior), ("draw",)
        quantities, yearly = dict(stock.posterior.draws), stock.posterior.yearly
        counts = [len(each.values) for each in samples]
        chains = [np.arange(n) * each.chains // n for n, each in zip(counts, samples, strict=True)]
        _put(root, "draw", np.arange(sum(counts)), by, units="1", long_name="posterior draw")
        _put(root, "chain", np.concatenate(chains), by, units="1", long_name="chain of the draw")
        fits = np.repeat(np.arange(len(counts)), counts)
        _put(root, "fit", fits, by, units="1", long_name="pooled fit that the draw is from")
    else:
        quantities, yearly = stock.fit.quantities, stock.fit.yearly
    taken: list[str] = []
    for quantity, values in (quantities | yearly).items():
        taken.append(variable_name(quantity, taken))
        dimensions = ("draw",) * posterior + ("year",) * (quantity in yearly)
        _put(root, taken[-1], values, dimensions, **meaning(quantity))
    for number, part in enumerate(parts):
        sample = samples_of(part.posterior)[0] if posterior else None
        group = root.require_group("fits").create_group(str(number))
        _write_part(group, part, take_snapshot(part.fit, sample))
    with warnings.catch_warnings():
        # zarr warns that this is not yet in its specification, and xarray warns if it is absent.
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)


def _write_part(group: zarr.Group, stock: AssessedStock, snapshot: Snapshot) -> None:
    facts: tuple[str, ...] = ("names", "objective", "largest_gradient", "biomass")
    facts += ("adjusted", "chains", "diagnostics", "problems", "on_bound", "tuned")
    estimator = stock.estimator.model_dump(mode="json")
    group.update_attributes(
        {
            "name": stock.name,
            "estimator": {**estimator, "kind": KIND_OF[type(stock.estimator)]},
            "posterior": stock.posterior_settings.model_dump(mode="json"),
            "observations": to_plain(stock.observations),
            "facts": {name: to_plain(getattr(snapshot, name)) for name in facts},
        }
    )
    _put(group, "mode", snapshot.mode, ("value",), units="1", long_name="values at the mode")
    searched = "free values at the mode, on the search scale"
    _put(group, "position", snapshot.position, ("free",), units="1", long_name=searched)
    if snapshot.draws is not None:
        by = ("sample", "value")
        _put(group, "draws", snapshot.draws, by, units="1", long_name="values in each draw")


def _put(
    group: zarr.Group, name: str, values: ArrayLike, by: tuple[str, ...], **attributes: Any
) -> None:
    array = np.asarray(values)
    group.create_array(
        name,
        data=array,
        chunks=tuple(max(size, 1) for size in array.shape),
        dimension_names=by,
        attributes=attributes,
        fill_value=np.nan if array.dtype.kind == "f" else -1,
    )
