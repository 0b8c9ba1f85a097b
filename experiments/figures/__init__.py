"""Every figure of the reports. Each function returns a matplotlib figure, and needs no pyplot.

    figures.trajectories(results, "catch").savefig("catch.png", dpi=200)

`figure.wrap(inches)` arranges the panels for another width, and `figure.axes` are the panels.
"""

from experiments.figures.bias import coverage, errors, yearly_errors
from experiments.figures.draws import chains, priors
from experiments.figures.fitted_data import age_residuals, ages, catches, indices, retrospective
from experiments.figures.fitted_stock import decisions, history, status
from experiments.figures.performance import metrics, objectives, settling, trade_off
from experiments.figures.reference_points import confusion, grid
from experiments.figures.replicates import estimates, failures, kobe, trajectories, zones

__all__ = [
    "age_residuals", "ages", "catches", "chains", "confusion", "coverage", "decisions", "errors",
    "estimates", "failures", "grid", "history", "indices", "kobe", "metrics", "objectives",
    "priors", "retrospective", "settling", "status", "trade_off", "trajectories", "yearly_errors",
    "zones",
]  # fmt: skip
