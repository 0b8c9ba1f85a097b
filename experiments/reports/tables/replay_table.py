"""One replicate, year by year."""

from typing import TYPE_CHECKING

from experiments.reports.tables.text import Grid, number
from mse.procedure import FitStatus

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = ("spawning_biomass", "estimated_spawning_biomass", "tac", "catch", "fishing_mortality")


def replay_table(trajectory: "DataFrame") -> Grid:
    """The truth beside the estimate, the advice and how each fit ended."""
    columns = {name: [number(value) for value in trajectory[name]] for name in _SHOWN}
    columns["fit_status"] = [FitStatus(int(s)).name.lower() for s in trajectory["fit_status"]]
    return Grid("year", [str(year) for year in trajectory.index], columns)
