"""Opening a saved fit as a stock."""

import hashlib
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import zarr
from pydantic import ValidationError
from zarr.storage import LocalStore

from estimators import KINDS, PosteriorSettings
from estimators.inference.snapshot import Snapshot, restore
from experiments.files.toml_file import problems_of
from experiments.stocks.assessed_stock import AssessedStock
from experiments.stocks.saved_fit.layout import FORMAT, FORMAT_VERSION
from experiments.stocks.saved_fit.migration import settings_of_format_1, tuned_of_format_1
from experiments.stocks.saved_fit.plain import from_plain
from experiments.store.vetting import VettedStore
from mse.errors import InputError

Opened = TypeVar("Opened", bound=AssessedStock)


def open_fit(path: Path, cls: type[Opened], *, name: str) -> Opened:
    """A stock of this class, whose mode and draws are the saved ones."""
    with problems_of(path):
        try:
            root: Any = zarr.open_group(VettedStore(LocalStore(path)), mode="r", zarr_format=3)
            _require_known_format(dict(root.attrs))
            groups = [root[f"fits/{number}"] for number in range(len(root["fits"]))]
            parts = [_read_part(group, cls, root.attrs, alone=len(groups) == 1) for group in groups]
            stock = parts[0] if len(parts) == 1 else cls.pool(parts)
        except (InputError, ValidationError):
            raise
        except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
            raise InputError(
                f"this saved fit is damaged ({type(error).__name__}: {error}); copy the whole "
                "folder again, or delete it and fit the stock again"
            ) from None
    stock.name = name
    return stock


def _require_known_format(attributes: dict[str, Any]) -> None:
    if attributes.get("format") != FORMAT:
        raise InputError(
            "this is a zarr store, but not one that `mse fit --out` saved. "
            "For the results of a run, use `mse table`"
        )
    if (version := attributes["format_version"]) > FORMAT_VERSION:
        raise InputError(
            f"this fit was saved in format {version} by a newer fishmse, and this one reads up to "
            f"format {FORMAT_VERSION}; upgrade fishmse to open it"
        )


def _read_part(group: Any, cls: type[Opened], whole: Any, *, alone: bool) -> Opened:
    attributes = group.attrs
    arrays: dict[str, Any] = {
        name: np.array(array[...], dtype=float) for name, array in group.arrays()
    }
    # zarr reads a chunk that has gone missing as NaN.
    if any(np.isnan(each).any() for each in arrays.values()):
        raise ValueError("some of its values are missing")
    facts = {name: from_plain(each) for name, each in attributes["facts"].items()}
    settings = dict(attributes["estimator"])
    kind, observations = settings.pop("kind"), from_plain(attributes["observations"])
    if kind not in KINDS:
        raise InputError(
            f"this saved fit names the estimator {kind!r}, which is not built in, and opening a "
            "saved fit never runs a user's code; fit the stock file itself"
        )
    as_saved = None
    if whole["format_version"] == 1:
        # The quantities of a composite are no one fit's.
        facts["tuned"] = tuned_of_format_1(whole["quantities"] if alone else {})
        if kind == "catch_at_age":
            as_saved = KINDS[kind](**settings)
            settings = settings_of_format_1(settings, observations)
    stock = cls(
        name=attributes["name"],
        observations=observations,
        estimator=KINDS[kind](**settings),
        posterior=PosteriorSettings.model_validate(attributes["posterior"]),
        conditioning=whole["conditioning"],
    )
    stock.estimator_as_saved = as_saved
    stock.fit, posterior = restore(stock.fit, Snapshot(**arrays, **facts))
    if posterior is not None:
        stock.posterior = posterior
    stock.saved_as = hashlib.sha256(
        b"".join(arrays[n].tobytes() for n in sorted(arrays))
    ).hexdigest()
    return stock
