"""Reading and summarising a results store."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from experiments.store.chunks import Cell, Chunks, read_root
from experiments.store.layout import RESULTS
from experiments.store.place import is_storage_error, locate
from mse.arrays import Floats
from mse.errors import InputError
from mse.metrics import METRICS
from mse.procedure import FitStatus
from mse.record import REFERENCE_POINTS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_MEASURED = ("spawning_biomass", "fishing_mortality", "catch", "tac", "fit_status")
_REPLICATE_YEARS_AT_ONCE = 200_000


class Results:
    """A results store, finished or not. Summaries rest on its complete replicates alone."""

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
        self.path = place.path
        self._chunks = Chunks(place, root)

    @cached_property
    def dataset(self) -> "xr.Dataset":
        """Every variable, read when it is used. Where `complete` is false, ignore the others."""
        import xarray as xr

        store = self._chunks.place.zarr_store().with_read_only(True)
        return xr.open_zarr(store, chunks=None, consolidated=True)

    @property
    def settings(self) -> dict[str, Any]:
        """The experiment, with defaults filled in and with hashes in place of data and code."""
        return self._chunks.attributes["experiment"]

    def batches(
        self, operating_model: str, procedure: str, variables: Iterable[str], history: bool = False
    ) -> Iterator[dict[str, NDArray[Any]]]:
        """A cell's complete replicates, a few at a time, so that memory does not grow with them.

        Each variable is [replicate] or [replicate, year], and `replicate` and `year` are there too.
        The years are the projected ones; with `history`, all from the store's first.
        """
        chunks, layout, cell = self._chunks, self._chunks.layout, Cell(operating_model, procedure)
        first = layout.first_projection_years[layout.operating_models.index(operating_model)]
        years = np.arange(layout.first_year if history else first, first + self.settings["years"])
        columns = slice(years[0] - layout.first_year, years[-1] + 1 - layout.first_year)
        # Not by blocks, whose size would then show in the last digit of a sum.
        step, names = max(_REPLICATE_YEARS_AT_ONCE // len(layout.years), 1), list(variables)
        for start in range(0, layout.replicates, step):
            replicates = range(start, min(start + step, layout.replicates))
            finished = chunks.finished(cell, replicates)
            if finished.any():
                batch = {"replicate": np.array(replicates)[finished], "year": years}
                for name in names:
                    values = chunks.read_finished(name, cell, replicates, finished)
                    yearly = "year" in RESULTS[name].dimensions
                    batch[name] = values[:, columns] if yearly else values
                yield batch

    def table(self) -> "pd.DataFrame":
        """Each metric's mean and Monte Carlo error, by operating model and procedure."""
        rows = []
        for cell in self._chunks.cells():
            means = {name: _RunningMean() for name in METRICS}
            for batch in self.batches(*cell, [*_MEASURED, *REFERENCE_POINTS]):
                run = batch | {name: batch[name][:, None] for name in REFERENCE_POINTS}
                for name, metric in METRICS.items():
                    means[name].add(metric.measure(run))
            rows += [(*cell, name, *mean.summary()) for name, mean in means.items()]
        return _frame(rows, ["metric", "value", "error", "replicates"])

    def fits(self) -> "pd.DataFrame":
        """How many fits ended in each way or on a bound, and the first failure's message."""
        rows = []
        for cell in self._chunks.cells():
            counts, on_bound, failure = np.zeros(len(FitStatus), dtype=int), 0, ""
            for batch in self.batches(*cell, ["fit_status", "fit_on_bound", "first_failure"]):
                counts += np.bincount(batch["fit_status"].ravel(), minlength=len(counts))
                on_bound += int(batch["fit_on_bound"].sum())
                told = zip(batch["replicate"], batch["first_failure"], strict=True)
                failure = failure or next((f"replicate {r}, {why}" for r, why in told if why), "")
            rows.append((*cell, *counts[1:], on_bound, failure))
        endings = [status.name.lower() for status in FitStatus][1:]
        return _frame(rows, [*endings, "on_bound", "first_failure"])


class _RunningMean:
    """Pools batches by their counts, means and sums of squared deviations."""

    def __init__(self) -> None:
        self._count, self._mean, self._squares = 0, 0.0, 0.0

    def add(self, values: Floats) -> None:
        mean, before = float(values.mean()), self._count
        self._count += len(values)
        gap, share = mean - self._mean, len(values) / self._count
        self._squares += float(((values - mean) ** 2).sum()) + gap**2 * before * share
        self._mean += gap * share

    def summary(self) -> tuple[float, float, int]:
        """The mean, its standard error and the count; NaN with too few."""
        count = self._count
        error = math.sqrt(self._squares / (count - 1) / count) if count > 1 else math.nan
        return self._mean if count else math.nan, error, count


def _frame(rows: list[Any], columns: list[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=[*Cell._fields, *columns])
