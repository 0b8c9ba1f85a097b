"""The arrays of a results store."""

import math
from typing import Any, NamedTuple

import numpy as np

from mse.procedure import FitStatus
from mse.record import REFERENCE_POINTS, YEARLY

FORMAT = "fishmse results"
FORMAT_VERSION = 1

REPLICATE = ("operating_model", "replicate")
CELL = ("operating_model", "procedure", "replicate")
CELL_YEAR = (*CELL, "year")


class Array(NamedTuple):
    """`fill` is what an array holds where nothing has been written."""

    dimensions: tuple[str, ...]
    units: str
    long_name: str
    dtype: Any = np.float64
    fill: Any = math.nan
    flags: dict[str, Any] | None = None

    @property
    def attributes(self) -> dict[str, Any]:
        """By the CF conventions."""
        return {"units": self.units, "long_name": self.long_name, **(self.flags or {})}


_STATUS_FLAGS = {
    "flag_values": [status.value for status in FitStatus],
    "flag_meanings": " ".join(status.name.lower() for status in FitStatus),
}

LABELS = {
    "operating_model": Array(("operating_model",), "1", "operating model", str, ""),
    "procedure": Array(("procedure",), "1", "management procedure", str, ""),
    "replicate": Array(("replicate",), "1", "replicate", np.int64, 0),
    "year": Array(("year",), "year", "calendar year", np.int64, 0),
    "first_projection_year": Array(
        ("operating_model",), "year", "first year after the history", np.int64, 0
    ),
}
RESULTS = {
    **{name: Array(CELL_YEAR, *variable) for name, variable in YEARLY.items()},
    "fit_status": Array(CELL_YEAR, *YEARLY["fit_status"], np.int8, 0, _STATUS_FLAGS),
    "fit_on_bound": Array(CELL_YEAR, *YEARLY["fit_on_bound"], np.bool_, False),
    **{name: Array(REPLICATE, *variable) for name, variable in REFERENCE_POINTS.items()},
    "first_failure": Array(CELL, "1", "year and cause of the first failed fit or rule", str, ""),
    "complete": Array(CELL, "1", "whether this replicate's results are written", np.bool_, False),
}
