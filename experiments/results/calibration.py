"""The settings that make the shortcut estimator err as a real one did."""

import math

import numpy as np

from experiments.results.errors import fits_of
from experiments.store.reading import Store
from mse.arrays import Floats


def shortcut_settings(store: Store, model: str, procedure: str) -> dict[str, float] | None:
    """From the log errors of the converged fits; None if they do not compare with the truth."""
    found = [fits_of(store, model, procedure, name) for name in ("spawning_biomass", "b0", "fmsy")]
    if any(each is None for each in found):
        return None
    with np.errstate(divide="ignore"):
        biomass, reference, rate = logs = np.log1p([each.sound for each in found if each])
    sound = np.isfinite(logs).min(axis=0)
    if sound.sum() < 2:
        return None
    gap = store.settings["procedures"][procedure]["interval"]
    paired = sound[:, gap:] & sound[:, :-gap]
    kept = _correlation(biomass[:, gap:][paired], biomass[:, :-gap][paired])
    return {
        "bias": math.exp(biomass[sound].mean()),
        "sd": float(biomass[sound].std(ddof=1)),
        "autocorrelation": kept if gap == 1 else max(kept, 0) ** (1 / gap),
        "reference_bias": math.exp(reference[sound].mean()),
        "reference_sd": float(reference[sound].std(ddof=1)),
        "correlation": _correlation(biomass[sound], reference[sound]),
        "rate_bias": math.exp(rate[sound].mean()),
    }


def _correlation(a: Floats, b: Floats) -> float:
    """Zero if either hardly varies."""
    return float(np.corrcoef(a, b)[0, 1]) if len(a) > 2 and min(a.std(), b.std()) > 1e-9 else 0.0
