"""Stock files with `draws`: a packed stock, and any real data that are put back beside it."""

import hashlib
import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from experiments.files.parts import build_part, plug_in_named
from experiments.files.paths import path_in
from experiments.stocks.fit_summary import with_nan
from experiments.stocks.given_stock import GivenStock
from experiments.stocks.packed.archive import Archive
from experiments.stocks.stock_data import DataSettings, read_observations
from mse.contracts.fitted_stock import AgeStructuredStock, DrawnStock, Unpublished
from mse.contracts.observations import Observations
from mse.errors import InputError, choices
from mse.settings import Settings
from operating_models.dynamics.replay import lived

# Of the largest catch. Printed tables are rounded.
_CATCH_TOLERANCE = 0.005


class PackedFile(Settings):
    """What `mse pack` writes."""

    description: str = ""
    draws: str
    """The file of draws."""
    data: DataSettings | None = None
    """The real catch, and any of the fit's series, in place of simulated ones."""
    estimator: Annotated[Any, BeforeValidator(build_part)] = None
    """The fixed values and priors for a procedure's estimator of this kind."""


def open_packed(name: str, tables: Mapping[str, Any], path: Path) -> GivenStock:
    """A packed stock's own file. It is data from anyone, so a plug-in that it names is left out."""
    if kind := plug_in_named("estimator", tables.get("estimator", {})):
        tables = {key: each for key, each in tables.items() if key != "estimator"}
        warnings.warn(
            f"{path} names the estimator {kind}. A packed stock runs no code, so no procedure "
            "takes settings from that table. If you trust the code, write the stock's tables in "
            'your own experiment: stock = { draws = "...", estimator = { kind = "..." } }.',
            stacklevel=1,
        )
    return read_packed(name, tables, path.parent)


def read_packed(name: str, tables: Mapping[str, Any], folder: Path) -> GivenStock:
    """The stock of a file's tables, whose paths are relative to `folder`."""
    file = PackedFile.model_validate(tables, context={"folder": folder})
    archive = Archive(path_in(folder, file.draws))
    real = None
    if file.data:
        names = [*archive.part("known").fleets, *archive.part("calendars").indices]
        real = read_observations(file.data, None, folder, known=names)
    return GivenStock(
        name=name,
        source=PackedStock(archive, real),
        origin="a set of stored draws without all the data that were fitted",
        identity={"draws_sha256": hashlib.sha256(archive.content).hexdigest()},
        estimator=file.estimator,
        summary=with_nan(archive.about["summary"]),
    )


class PackedStock:
    """Each draw's history is replayed from its deviations and its fishing rates."""

    def __init__(self, archive: Archive, real: Observations | None) -> None:
        self._archive, self._count = archive, int(archive.about["draws"])
        self.observations: Observations = archive.part("known")
        self.unpublished: Unpublished = archive.part("calendars")
        if real is not None:
            self._put_back(real)

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One of the stored draws, at random."""
        return self.stock(int(generator.integers(self._count)))

    def stock(self, draw: int) -> DrawnStock:
        """One of the stored draws, by its number."""
        stored: DrawnStock = self._archive.part("stock", draw)
        if not isinstance(stored, AgeStructuredStock):
            return stored
        f = self._archive.part("f", draw)
        return lived(stored, f, by_effort=True)

    def _put_back(self, real: Observations) -> None:
        known, calendars = self.observations, self.unpublished
        if real.catch.shape != known.catch.shape or real.years[0] != known.years[0]:
            raise InputError(
                f"data.catch must have the fit's years, {known.years[0]} to {known.years[-1]}, "
                f"and its fleets: {', '.join(known.fleets)}"
            )
        if len(known.fleets) > 1 and real.fleets != known.fleets:
            raise InputError(f"data.catch must have the fleets in order: {', '.join(known.fleets)}")
        first = self.stock(0)
        taken, error = first.history.catch, first.parameters.get("catch_sd", 0.0)
        tolerance = _CATCH_TOLERANCE * taken.max() + math.expm1(5 * error) * taken
        if (wrong := abs(real.total_catch - taken) > tolerance).any():
            raise InputError(
                f"data.catch has {real.total_catch[wrong][0]:g} t in {real.years[wrong][0]}, but "
                f"the draws were fitted to {taken[wrong][0]:.4g} t"
            )
        # A table with one fleet does not name it.
        fleet = dict(zip(real.fleets, known.fleets, strict=True))
        ages = {fleet.get(name, name): each for name, each in real.ages.items()}
        _require_fitted("data.index", real.indices, calendars.indices)
        _require_fitted("data.ages", ages, calendars.ages)
        self.observations = replace(known, catch=real.catch, indices=real.indices, ages=ages)
        self.unpublished = Unpublished(
            indices={k: v for k, v in calendars.indices.items() if k not in real.indices},
            ages={k: v for k, v in calendars.ages.items() if k not in ages},
        )


def _require_fitted(field: str, given: Mapping[str, Any], fitted: Mapping[str, Any]) -> None:
    for name in given:
        if name not in fitted:
            raise InputError(f"{field}: the fit had no {name!r}. {choices(name, fitted)}")
