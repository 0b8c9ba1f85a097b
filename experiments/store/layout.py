"""The arrays of a results store, and the axes that they lie along."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mse.procedure import FitStatus
from mse.record import AT_AGE, OF_REPLICATE, ON_REQUEST, YEARLY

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
    "age": Array(("age",), "year", "age; a stock's last age holds all older fish", np.int64, 0),
    "first_projection_year": Array(
        ("operating_model",), "year", "first year after the history", np.int64, 0
    ),
}
RESULTS = {
    **{name: Array(CELL_YEAR, *variable) for name, variable in YEARLY.items()},
    "fit_status": Array(CELL_YEAR, *YEARLY["fit_status"], np.int8, 0, _STATUS_FLAGS),
    **{
        name: Array(CELL_YEAR, *YEARLY[name], np.bool_, False)
        for name in ("fit_on_bound", "fit_of_other_biomass")
    },
    **{name: Array(REPLICATE, *variable) for name, variable in OF_REPLICATE.items()},
    **{
        name: Array((*CELL_YEAR, "age") if name in AT_AGE else CELL_YEAR, *variable)
        for group in ON_REQUEST.values()
        for name, variable in group.items()
    },
    "first_failure": Array(CELL, "1", "year and cause of the first failed fit or rule", str, ""),
    "complete": Array(CELL, "1", "whether this replicate's results are written", np.bool_, False),
}


class Layout(NamedTuple):
    """The shape of one store. It is kept in the attributes, and the metadata follow from it."""

    operating_models: list[str]
    procedures: list[str]
    replicates: int
    first_projection_years: list[int]
    """Of each operating model."""
    first_year: int
    last_year: int
    ages: list[int]
    """Empty unless something is stored by age."""
    variables: list[str]
    block_size: int = 1
    """The replicates in a chunk."""
    separator: Literal["/", "."] = "/"
    """In the names of chunks. It alternates when they are cut anew, so old and new never clash."""

    @property
    def years(self) -> range:
        """History and projection, of all operating models."""
        return range(self.first_year, self.last_year + 1)

    @property
    def blocks(self) -> int:
        """How many chunks lie along the replicates."""
        return -(-self.replicates // self.block_size)

    def block(self, number: int) -> range:
        """The replicates of one chunk."""
        return range(self.replicates)[number * self.block_size : (number + 1) * self.block_size]

    def labels(self) -> dict[str, Any]:
        """The values of each array of `LABELS` that the store has."""
        return {
            "operating_model": self.operating_models,
            "procedure": self.procedures,
            "replicate": range(self.replicates),
            "year": self.years,
            "first_projection_year": self.first_projection_years,
        } | ({"age": self.ages} if self.ages else {})

    def of(self, *dimensions: str) -> list[str]:
        """The variables whose dimensions begin with these."""
        return [
            name
            for name in self.variables
            if RESULTS[name].dimensions[: len(dimensions)] == dimensions
        ]

    def empty(self, name: str, replicates: int) -> NDArray[Any]:
        """A variable for some replicates of one cell, with nothing in it yet."""
        array, labels = RESULTS[name], self.labels()
        shape = (replicates, *(len(labels[each]) for each in array.dimensions if each not in CELL))
        dtype = np.dtypes.StringDType() if array.dtype is str else array.dtype
        return np.full(shape, array.fill, dtype=dtype)
