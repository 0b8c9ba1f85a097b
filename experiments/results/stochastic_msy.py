"""The largest long-run mean yield that a constant fishing rate gives under varying recruitment."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import scipy

from estimators import Perfect
from experiments.design.grids import label
from experiments.running.differences import differences
from experiments.store.reading import Store
from harvest_rules import ConstantF
from mse.arrays import Floats
from mse.metrics.moments import Moments, Summary
from mse.procedure import Procedure

YEARS, BURN_IN, MOST_REPLICATES = 300, 100, 100
_MULTIPLES = (0.3, 0.55, 0.8, 1.0, 1.25, 1.6)
_FINE = np.linspace(_MULTIPLES[0], _MULTIPLES[-1], 261)


def procedures() -> dict[str, Any]:
    """Each fishes at a multiple of every replicate's own deterministic FMSY."""
    return {
        label("fmsy", "multiplier", each): Procedure(
            estimator=Perfect(), rule=ConstantF(multiplier=each)
        )
        for each in _MULTIPLES
    }


def serves(runs: Store, study: Store, model: str) -> bool:
    """Whether the long runs are of this study's operating model, and not left from an older one."""
    ours, theirs = (
        {
            "seed": each.settings["seed"],
            "operating_models": {model: described | {"implementation": None}},
        }
        for each in (runs, study)
        for described in [each.settings["operating_models"].get(model, {})]
    )
    return model in runs.operating_models and not differences(ours, theirs)


def stochastic_msy(store: Store, model: str) -> dict[str, Summary]:
    """Deterministic MSY and BMSY, and the peak of a spline through the long-run mean catches."""
    moments = Moments()
    for slab in store.slabs():
        finished, runs = zip(
            *(store.trajectories(model, name, slab) for name in procedures()), strict=True
        )
        if np.all(finished):
            settled = [run.between(run.years[BURN_IN], run.years[-1]) for run in runs]
            means = [
                run[name].mean(axis=1) for name in ("catch", "spawning_biomass") for run in settled
            ]
            moments.add(np.column_stack([*means, runs[0]["msy"], runs[0]["bmsy"]]))
    statistics: dict[str, Callable[[Floats], Floats]] = {
        "deterministic_msy": lambda means: means[..., -2],
        "stochastic_msy": lambda means: _at_peak(means, 0),
        "msy_ratio": lambda means: _at_peak(means, 0) / means[..., -2],
        "fmsy_ratio": lambda means: _FINE[_curve(means, 0).argmax(axis=-1)],
        "bmsy_ratio": lambda means: _at_peak(means, 1) / means[..., -1],
    }
    return {name: moments.summary(statistic) for name, statistic in statistics.items()}


def is_at_an_end(fmsy_ratio: float) -> bool:
    """Whether the peak may lie beyond the rates that were tried."""
    return fmsy_ratio in (_FINE[0], _FINE[-1])


def _curve(means: Floats, variable: int) -> Floats:
    return (
        means[..., variable * len(_MULTIPLES) : (variable + 1) * len(_MULTIPLES)] @ _interpolation()
    )


def _at_peak(means: Floats, variable: int) -> Floats:
    peak = _curve(means, 0).argmax(axis=-1, keepdims=True)
    return np.take_along_axis(_curve(means, variable), peak, axis=-1)[..., 0]


@cache
def _interpolation() -> Floats:
    """From values at the multiples to the fine grid, by a cubic spline."""
    return scipy.interpolate.CubicSpline(_MULTIPLES, np.eye(len(_MULTIPLES)))(_FINE).T
