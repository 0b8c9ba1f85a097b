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
    """Shares of the years with a converged assessment; nothing for a rule with no control points.

    By (true zone, estimated zone), and by (statistic,).
    """
    moments: dict[tuple[str, ...], Moments] = defaultdict(Moments)
    for run in store.finished(model, procedure):
        judged = (run["fit_status"] == FitStatus.CONVERGED) & np.isfinite(run["limit"])
        true = _zone(run["spawning_biomass"], run["limit"], run["upper"])
        seen = _zone(
            run["estimated_spawning_biomass"], run["estimated_limit"], run["estimated_upper"]
        )
        unfished_below = judged & (run["dynamic_b0"] <= run["limit"])
        yearly: dict[tuple[str, ...], NDArray[np.bool_]] = {
            **{(t, e): (true == ZONES.index(t)) & (seen == ZONES.index(e)) for t, e in PAIRS},
            ("right_zone",): true == seen,
            ("too_hopeful",): seen > true,
            ("below_limit",): true == 0,
            ("unfished_below_limit",): unfished_below,
            ("unfished_ever_below_limit",): unfished_below.any(axis=1, keepdims=True),
        }
        some = judged.any(axis=1)
        for name, happened in yearly.items():
            shares = (happened & judged)[some].sum(axis=1) / judged[some].sum(axis=1)
            moments[name].add(shares[:, None])
    return {name: each.summary() for name, each in moments.items() if each.count}


def _zone(biomass: Floats, limit: Floats, upper: Floats) -> Ints:
    return np.where(biomass <= limit, 0, np.where(biomass < upper, 1, 2))
