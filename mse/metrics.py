"""Performance metrics. Each is a number per replicate, so the replicate is the unit of error."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.procedure import FitStatus

Trajectories = Mapping[str, Floats]
"""Recorded variables as [replicate, projected year], and reference points as [replicate, 1]."""

DFO_LIMIT, DFO_UPPER = 0.4, 0.8
"""The provisional bounds of DFO's critical, cautious and healthy zones, as fractions of BMSY."""


class Metric(NamedTuple):
    """A label, and a function that gives one value for each replicate."""

    label: str
    measure: Callable[[Trajectories], Floats]


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean over replicates and its Monte Carlo standard error; NaN with too few."""
    count = len(values)
    mean = float(values.mean()) if count else math.nan
    return mean, float(values.std(ddof=1)) / math.sqrt(count) if count > 1 else math.nan


def _above(run: Trajectories, fraction: float, reference: str) -> Floats:
    return np.asarray((run["spawning_biomass"] > fraction * run[reference]).mean(axis=1))


def _overfishing(run: Trajectories) -> Floats:
    # Fishing at exactly FMSY passes through a catch and back, and returns with a rounding error.
    return np.asarray((run["fishing_mortality"] > run["fmsy"] * (1 + 1e-9)).mean(axis=1))


def _aav(run: Trajectories) -> Floats:
    """Σ|ΔC| / ΣC within the projection; zero if nothing is caught."""
    change, total = np.abs(np.diff(run["catch"])).sum(axis=1), run["catch"].sum(axis=1)
    return np.asarray(np.divide(change, total, out=np.zeros_like(total), where=total > 0))


def _failures(run: Trajectories) -> Floats:
    sound = np.isin(run["fit_status"], [FitStatus.NOT_ASSESSED, FitStatus.CONVERGED])
    return np.asarray((~sound).sum(axis=1, dtype=float))


METRICS = {
    "p_critical": Metric("P(critical zone)", lambda run: 1 - _above(run, DFO_LIMIT, "bmsy")),
    "p_cautious": Metric(
        "P(cautious zone)",
        lambda run: _above(run, DFO_LIMIT, "bmsy") - _above(run, DFO_UPPER, "bmsy"),
    ),
    "p_healthy": Metric("P(healthy zone)", lambda run: _above(run, DFO_UPPER, "bmsy")),
    "p_above_25_b0": Metric("P(B > 0.25 B0)", lambda run: _above(run, 0.25, "b0")),
    "p_above_40_b0": Metric("P(B > 0.4 B0)", lambda run: _above(run, 0.4, "b0")),
    "p_overfishing": Metric("P(F > FMSY)", _overfishing),
    "mean_catch": Metric("Mean catch, t", lambda run: run["catch"].mean(axis=1)),
    "aav": Metric("AAV", _aav),
    "years_closed": Metric("Years closed", lambda run: (run["tac"] == 0).sum(axis=1, dtype=float)),
    "failed_fits": Metric("Failed fits", _failures),
}
