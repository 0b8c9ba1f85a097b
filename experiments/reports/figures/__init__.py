"""Every figure of the reports. Users have those that are named here as `experiments.figures`."""

from experiments.reports.figures.bias import coverage, errors, yearly_errors
from experiments.reports.figures.draws import chains, priors
from experiments.reports.figures.fitted_data import (
    age_residuals,
    ages,
    catches,
    indices,
    retrospective,
)
from experiments.reports.figures.fitted_stock import decisions, history, status
from experiments.reports.figures.performance import metrics, objectives, settling, trade_off
from experiments.reports.figures.reference_points import confusion, grid
from experiments.reports.figures.replicates import estimates, failures, kobe, trajectories, zones

__all__ = [
    "age_residuals", "ages", "catches", "chains", "confusion", "coverage", "decisions", "errors",
    "estimates", "failures", "grid", "history", "indices", "kobe", "metrics", "objectives",
    "priors", "retrospective", "settling", "status", "trade_off", "trajectories", "yearly_errors",
    "zones",
]  # fmt: skip
