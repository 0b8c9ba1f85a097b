"""The part of a store that a figure draws."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from experiments.reports.figures.style import AXIS_LABELS, RATIOS
from experiments.results.imported import about_stocks
from experiments.results.results import Results
from experiments.store.reading import Store
from mse.arrays import Floats
from mse.errors import InputError, choices
from mse.metrics.trajectories import Trajectories

MOST_REPLICATES = 2000
"""Quantiles need their values in memory, so figures of replicates rest on the first this many."""


class NothingToDrawError(InputError):
    """The results or the fit have none of what a figure shows."""


class Cells:
    """Some procedures on one operating model; by default, all of them on the first."""

    def __init__(
        self, results: Results, operating_model: str | None, procedures: Sequence[str] | None
    ) -> None:
        self._store = store = Store(results.path)
        self.model = operating_model or store.operating_models[0]
        require("operating model", [self.model], store.operating_models)
        self.procedures = require("procedure", procedures or store.procedures, store.procedures)
        self.projection = store.projection(self.model)
        self.is_imported = self.model in about_stocks(store)

    def read(self, reader: Callable[[Trajectories], Floats]) -> dict[str, Floats]:
        """[replicate, ...] of the first complete replicates, for each procedure that has any."""
        found = {}
        for procedure in self.procedures:
            parts = []
            for run in self._store.finished(self.model, procedure):
                with np.errstate(divide="ignore", invalid="ignore"):
                    parts.append(reader(run))
                if sum(map(len, parts)) >= MOST_REPLICATES:
                    break
            if parts:
                found[procedure] = np.concatenate(parts)[:MOST_REPLICATES]
        if not found:
            raise NothingToDrawError(f"no replicate of {self.model} is complete yet")
        return found


def series(run: Trajectories, variable: str) -> Floats:
    """[replicate, year] of a stored variable, or of its ratio to a reference point."""
    require("variable", [variable], AXIS_LABELS)
    if variable not in RATIOS:
        return run[variable]
    top, bottom = RATIOS[variable]
    return run[top] / run[bottom]


def require(what: str, names: Sequence[str], known: Collection[str]) -> list[str]:
    """The names, each once, if all are known."""
    names = [names] if isinstance(names, str) else names
    for name in names:
        if name not in known:
            raise InputError(f"there is no {what} {name!r}. {choices(name, known)}")
    return list(dict.fromkeys(names))
