"""Files in, results out: `run(load_experiment("hake"), "hake.zarr").table()`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from experiments.files.displayed import Displayed as _Displayed
from experiments.packages import keep_our_names as _keep_our_names

if TYPE_CHECKING:
    from experiments import figures
    from experiments.design.experiment import Experiment
    from experiments.design.experiment_file import load_experiment
    from experiments.files.tables.deviations import load_deviations
    from experiments.reports.writing import report
    from experiments.results.results import Results
    from experiments.running.errors import UnfinishedRunError
    from experiments.running.replay import replay
    from experiments.stocks.stock import Stock
    from experiments.stocks.stock_file import load_stock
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
    "Experiment": "design.experiment",
    "Results": "results.results",
    "Stock": "stocks.stock",
    "load_deviations": "files.tables.deviations",
    "UnfinishedRunError": "running.errors",
    "load_experiment": "design.experiment_file",
    "load_stock": "stocks.stock_file",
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


def _as_html(value: Any) -> str:
    from experiments.reports.notebook import as_html

    return as_html(value)


_Displayed.view = _as_html
