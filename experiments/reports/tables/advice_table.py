"""This year's advice."""

from typing import TYPE_CHECKING

from experiments.reports.tables.text import Grid, number

if TYPE_CHECKING:
    from pandas import DataFrame

_COLUMNS = {
    "tac": "TAC, t",
    "abc": "at the full rate, t",
    "spawning_biomass": "biomass, t",
    "depletion": "B/B0",
    "b_over_bmsy": "B/BMSY",
}


def advice_table(advice: "DataFrame") -> Grid:
    """A row for each procedure, from the table of `advise`."""
    columns = {heading: [*map(number, advice[name])] for name, heading in _COLUMNS.items()}
    return Grid(f"Advice for {advice['year'][0]}", list(advice["procedure"]), columns)
