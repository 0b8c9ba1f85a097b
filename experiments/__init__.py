"""Files in, results out: `run(load_experiment("hake"), "hake.zarr").table()`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from experiments.packages import keep_our_names as _keep_our_names

if TYPE_CHECKING:
    from experiments import figures
    from experiments.experiment import Experiment
    from experiments.files.experiment_file import load_experiment
    from experiments.files.stock_file import load_stock
    from experiments.files.tables.deviations import load_deviations
    from experiments.reports.writing import report
    from experiments.results import Results
    from experiments.running.errors import UnfinishedRunError
    from experiments.running.replay import replay
    from experiments.stocks.stock import Stock
    from experiments.studies.advice import advise
    from experiments.studies.projection import project
    from experiments.studies.study import run

__all__ = [
    "Experiment",
    "Results",
    "Stock",
    "UnfinishedRunError",
    "advise",
    "figures",
    "load_deviations",
    "load_experiment",
    "load_stock",
    "project",
    "replay",
    "report",
    "run",
]

_keep_our_names()

# Imported on first use, so that `mse --help` waits for none of numba, dask and xarray.
_HOMES = {
    "Experiment": "experiment",
    "Results": "results",
    "Stock": "stocks.stock",
    "load_deviations": "files.tables.deviations",
    "UnfinishedRunError": "running.errors",
    "load_experiment": "files.experiment_file",
    "load_stock": "files.stock_file",
    "replay": "running.replay",
    "report": "reports.writing",
    "run": "studies.study",
    "advise": "studies.advice",
    "project": "studies.projection",
}


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module(f"{__name__}.figures")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
