"""How far estimates are from the truth."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.store.reading import Store
from mse.arrays import Floats
from mse.metrics.moments import Moments, Summary
from mse.metrics.trajectories import Trajectories
from mse.procedure import FitStatus

MOST_REPLICATES = 5_000
"""Medians need their values in memory, so they rest on the first this many replicates."""

_RESAMPLES = 200
_PEELS = 5

_Reader = Callable[[Trajectories], Floats]


def _stored(name: str) -> tuple[_Reader, _Reader]:
    return (lambda run: run[f"estimated_{name}"]), (lambda run: run[name])


def _ratio(top: str, bottom: str) -> tuple[_Reader, _Reader]:
    return (
        lambda run: run[f"estimated_{top}"] / run[f"estimated_{bottom}"],
        lambda run: run[top] / run[bottom],
    )


def _last_f_over_fmsy(run: Trajectories) -> Floats:
    return run.between(run.years[0] - 1, run.years[-1] - 1)["fishing_mortality"] / run["fmsy"]


# Any two kinds of model can be compared on these.
_UNIVERSAL = {
    "depletion": _ratio("spawning_biomass", "b0"),
    "b_over_bmsy": _ratio("spawning_biomass", "bmsy"),
    "f_over_fmsy": (_ratio("last_f", "fmsy")[0], _last_f_over_fmsy),
    "msy": _stored("msy"),
}
_OF_LIKE_MODELS = ("spawning_biomass", "b0", "bmsy", "fmsy", "limit", "upper")
QUANTITIES = _UNIVERSAL | {name: _stored(name) for name in _OF_LIKE_MODELS}


class Fits(NamedTuple):
    """One quantity in one cell, [replicate, projected year]. NaN where there is nothing to tell."""

    error: Floats
    """Estimate over truth, less one, whether or not the fit converged."""
    converged: NDArray[np.bool_]
    covered: Floats
    """1 if the estimator's 90% interval held the truth."""

    @property
    def sound(self) -> Floats:
        """The errors of the fits that converged."""
        return np.where(self.converged, self.error, np.nan)


def fits_of(store: Store, model: str, procedure: str, quantity: str) -> Fits | None:
    """None if the quantity was not estimated, or does not compare with the truth's."""
    if quantity in ("limit", "upper") and quantity not in store.variables:
        return None
    parts, allocated = [], store.settings["operating_models"][model].get("allocation")
    for run in store.finished(model, procedure, MOST_REPLICATES):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            estimated, true = (read(run) for read in QUANTITIES[quantity])
            if quantity == "fmsy" and "converted_fmsy" in store.variables:
                true = np.where(np.isnan(run["converted_fmsy"]), true, run["converted_fmsy"])
            error = estimated / true - 1
        usable = np.isfinite(error) & np.isfinite(true)
        if quantity not in _UNIVERSAL:
            usable &= ~run["fit_of_other_biomass"].astype(bool)
        if quantity == "f_over_fmsy" and allocated:
            usable[:, 0] = False  # The history's F had other shares than FMSY has.
        covered = np.full(error.shape, np.nan)
        if f"{quantity}_low" in store.variables:
            low, high = run[f"{quantity}_low"], run[f"{quantity}_high"]
            covered = np.where(usable & (low <= high), (low <= true) & (true <= high), np.nan)
        parts.append((np.where(usable, error, np.nan), _converged(run), covered))
    fits = Fits(*map(np.concatenate, zip(*parts, strict=True))) if parts else None
    return fits if fits and np.isfinite(fits.error).any() else None


def error_statistics(fits: Fits) -> dict[str, Summary]:
    """Over all fits of all replicates. The errors come from resampling whole replicates."""
    sound = fits.sound
    return {
        "median_error": _resampled(sound, _median),
        "median_absolute_error": _resampled(np.abs(sound), _median),
        "rmse": _resampled(sound, lambda v, w: math.sqrt(np.average(v**2, weights=w))),
        "coverage": _resampled(np.where(fits.converged, fits.covered, np.nan), _mean),
        "median_error_with_failed": _resampled(fits.error, _median),
    }


def yearly_errors(fits: Fits) -> Iterator[tuple[int, Summary, Floats]]:
    """For each projected year with fits, from 0: the median, and the 5% and 95% quantiles."""
    for year, errors in enumerate(fits.sound.T):
        if np.isfinite(errors).any():
            yield year, _resampled(errors[:, None], _median), np.nanquantile(errors, [0.05, 0.95])


def fit_statistics(store: Store, model: str, procedure: str) -> dict[str, Summary]:
    """The share of fits that converged, and Mohn's rho; nothing if there were no fits.

    A replicate's earlier assessments are the peels of its last, so rho is the mean, over the five
    before the last, of the biomass that each estimated over the last one's view of it, less one.
    """
    converged, rho = Moments(), Moments()
    for run in store.finished(model, procedure):
        sound = _converged(run)
        failed = np.isin(run["fit_status"], [FitStatus.NOT_CONVERGED, FitStatus.ESTIMATOR_ERROR])
        converged.add(_row_means(sound.astype(float), sound | failed))
        with np.errstate(divide="ignore", invalid="ignore"):
            revision = run["estimated_spawning_biomass"] / run["revised_spawning_biomass"] - 1
        peels = sound & np.isfinite(revision)
        latest = np.cumsum(peels[:, ::-1], axis=1)[:, ::-1] <= _PEELS
        rho.add(_row_means(revision, peels & latest))
    return {"converged": converged.summary(), "mohns_rho": rho.summary()} if converged.count else {}


def _converged(run: Trajectories) -> NDArray[np.bool_]:
    # A rule is tried only on a fit that converged.
    ruled = (run["fit_status"] == FitStatus.RULE_ERROR) & np.isfinite(run["estimated_b0"])
    return (run["fit_status"] == FitStatus.CONVERGED) | ruled


def _row_means(values: Floats, counted: NDArray[np.bool_]) -> Floats:
    some = counted.any(axis=1)
    return (np.where(counted, values, 0)[some].sum(axis=1) / counted[some].sum(axis=1))[:, None]


def _resampled(values: Floats, statistic: Callable[[Floats, Floats], float]) -> Summary:
    """A statistic of sorted values and their weights, and its spread as replicates are redrawn."""
    values = values[np.isfinite(values).any(axis=1)]
    count, (replicate, year) = len(values), np.nonzero(np.isfinite(values))
    if not count:
        return Summary(math.nan, math.nan, 0)
    order = np.argsort(values[replicate, year])
    ordered, replicate = values[replicate, year][order], replicate[order]
    redrawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    spread = np.std([statistic(ordered, times[replicate]) for times in redrawn], ddof=1)
    value = statistic(ordered, np.ones(len(ordered)))
    return Summary(value, float(spread) if count > 1 else math.nan, count)


def _median(ordered: Floats, weights: Floats) -> float:
    below = np.cumsum(weights)
    middle = [np.searchsorted(below, below[-1] / 2, side) for side in ("left", "right")]
    return float(ordered[middle].mean())


def _mean(values: Floats, weights: Floats) -> float:
    return float(np.average(values, weights=weights))
