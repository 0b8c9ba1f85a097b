"""Reading and summarising a results store."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from experiments.store.layout import FORMAT, FORMAT_VERSION
from mse.arrays import Floats
from mse.errors import InputError
from mse.metrics import METRICS, Trajectories, mean_and_error
from mse.procedure import FitStatus
from mse.record import REFERENCE_POINTS

_MEASURED = ("spawning_biomass", "fishing_mortality", "catch", "tac", "fit_status")
_REPLICATES_AT_ONCE = 2000


class Results:
    """A results store. Summaries rest on its complete replicates alone."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        try:
            self.dataset: xr.Dataset = xr.open_zarr(self.path, chunks=None, consolidated=True)
        except (OSError, ValueError):
            raise InputError(f"{path} is not a store of results") from None
        if self.dataset.attrs.get("format") != FORMAT:
            raise InputError(f"{path} is a zarr store, but not one of results")
        if self.dataset.attrs["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer fishmse; upgrade to open it")

    def table(self) -> pd.DataFrame:
        """Each metric's mean and Monte Carlo error, by operating model and procedure."""
        rows = []
        for model, procedure, cell in self._cells():
            measured: dict[str, list[Floats]] = {name: [np.empty(0)] for name in METRICS}
            for run in self._trajectories(cell):
                for name, metric in METRICS.items():
                    measured[name].append(metric.measure(run))
            for name, parts in measured.items():
                values = np.concatenate(parts)
                rows.append((model, procedure, name, *mean_and_error(values), len(values)))
        columns = ["operating_model", "procedure", "metric", "value", "error", "replicates"]
        return pd.DataFrame(rows, columns=columns)

    def fits(self) -> pd.DataFrame:
        """How many fits ended in each way or on a bound, and the first failure's message."""
        rows = []
        for model, procedure, cell in self._cells():
            counts, on_bound, failure = np.zeros(len(FitStatus), dtype=int), 0, ""
            for part in self._complete_parts(cell[["fit_status", "fit_on_bound", "first_failure"]]):
                counts += np.bincount(part["fit_status"].values.ravel(), minlength=len(counts))
                on_bound += int(part["fit_on_bound"].sum())
                told = zip(part["replicate"].values, part["first_failure"].values, strict=True)
                failure = failure or next((f"replicate {r}, {why}" for r, why in told if why), "")
            rows.append((model, procedure, *counts[1:], on_bound, failure))
        endings = [status.name.lower() for status in FitStatus][1:]
        columns = ["operating_model", "procedure", *endings, "on_bound", "first_failure"]
        return pd.DataFrame(rows, columns=columns)

    def _cells(self) -> Iterator[tuple[str, str, xr.Dataset]]:
        """The projected years of each operating model under each procedure."""
        data = self.dataset.set_coords("complete")
        years = data.attrs["experiment"]["years"]
        for i, model in enumerate(data["operating_model"].values):
            first = int(data["first_projection_year"][i])
            projected = data.isel(operating_model=i).sel(year=slice(first, first + years - 1))
            for j, procedure in enumerate(data["procedure"].values):
                yield str(model), str(procedure), projected.isel(procedure=j)

    def _trajectories(self, cell: xr.Dataset) -> Iterator[Trajectories]:
        for part in self._complete_parts(cell[[*_MEASURED, *REFERENCE_POINTS]]):
            count = part.sizes["replicate"]
            yield {str(name): each.values.reshape(count, -1) for name, each in part.items()}

    @staticmethod
    def _complete_parts(cell: xr.Dataset) -> Iterator[xr.Dataset]:
        """A few replicates at a time, so that memory does not grow with their number."""
        for start in range(0, cell.sizes["replicate"], _REPLICATES_AT_ONCE):
            part = cell.isel(replicate=slice(start, start + _REPLICATES_AT_ONCE))
            # Read before the data, which are written before it.
            complete = part["complete"].values
            if complete.any():
                yield part.load().isel(replicate=complete)
