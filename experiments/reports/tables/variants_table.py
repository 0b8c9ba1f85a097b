"""The table of a stock's variants."""

from collections.abc import Mapping
from typing import Any

from experiments.reports.tables.text import Blocks, Grid, number

_SHOWN = (
    "r", "K", "steepness", "natural_mortality", "b0", "msy", "fmsy",
    "spawning_biomass", "depletion", "b_over_bmsy",
)  # fmt: skip


def variants_table(summaries: Mapping[str, dict[str, Any]]) -> Blocks:
    """A row of medians for each run."""
    runs = summaries.values()
    columns = {
        name: [
            number(run["quantities"][name], 3) if name in run["quantities"] else "" for run in runs
        ]
        for name in _SHOWN
        if any(name in run["quantities"] for run in runs)
    }
    columns["Bayes factor"] = [number(run["bayes_factor"], 2) for run in runs]
    columns["ΔDIC"] = [f"{run['dic_difference']:+.1f}".replace("+nan", "n/a") for run in runs]
    rows = [
        name if run["converged"] else f"{name} (NOT CONVERGED)" for name, run in summaries.items()
    ]
    yield Grid("posterior medians", rows, columns)
    yield (
        "A Bayes factor above 1, or a ΔDIC below 0, favours a run over the first. They are n/a\n"
        "for a run that fits other observations, and where the draws behind them did not converge."
    )
