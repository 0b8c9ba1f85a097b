"""How well a rule's control points tell its zones apart."""

import itertools
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from experiments.store.reading import Store
from mse.arrays import Floats, Ints
from mse.metrics.moments import Moments, Summary
from mse.procedure import FitStatus

ZONES = ("critical", "cautious", "healthy")
"""At or below the rule's own limit; between its two points; at or above the upper one."""

PAIRS = list(itertools.product(ZONES, ZONES))


def zone_shares(store: Store, model: str, procedure: str) -> dict[tuple[str, ...], Summary]:
    """By (true zone, estimated zone), and by (statistic,); nothing without control points.

    Whatever involves an estimate is a share of the years with a converged one, and the rest of all.
    """
    moments: dict[tuple[str, ...], Moments] = defaultdict(Moments)
    for run in store.finished(model, procedure):
        known = np.isfinite(run["limit"])
        assessed = known & (run["fit_status"] == FitStatus.CONVERGED)
        assessed &= np.isfinite(run["estimated_limit"]) & np.isfinite(run["estimated_upper"])
        true = _zone(run["spawning_biomass"], run["limit"], run["upper"])
        seen = _zone(
            run["estimated_spawning_biomass"], run["estimated_limit"], run["estimated_upper"]
        )
        unfished_below = run["dynamic_b0"] <= run["limit"]
        yearly: dict[tuple[str, ...], tuple[NDArray[np.bool_], NDArray[np.bool_]]] = {
            **{
                (t, e): ((true == ZONES.index(t)) & (seen == ZONES.index(e)), assessed)
                for t, e in PAIRS
            },
            ("right_zone",): (true == seen, assessed),
            ("too_hopeful",): (seen > true, assessed),
            ("below_limit",): (true == 0, known),
            ("unfished_below_limit",): (unfished_below, known),
            ("unfished_ever_below_limit",): (unfished_below.max(axis=1, keepdims=True), known),
        }
        for name, (happened, counted) in yearly.items():
            some = counted.any(axis=1)
            shares = (happened & counted)[some].sum(axis=1) / counted[some].sum(axis=1)
            moments[name].add(shares[:, None])
    return {name: each.summary() for name, each in moments.items() if each.count}


def _zone(biomass: Floats, limit: Floats, upper: Floats) -> Ints:
    return np.where(biomass <= limit, 0, np.where(biomass < upper, 1, 2))
