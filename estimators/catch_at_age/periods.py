"""The years that have recruitment deviations, and the bias correction of each."""

from collections.abc import Sequence

import numpy as np

from estimators.age_kernel.deviations import FREE, MEAN_ONE, SUM_TO_ZERO, Deviations
from estimators.catch_at_age.gears import AgeSource
from estimators.catch_at_age.recruitment_settings import BiasRamp, DeviationSettings
from mse.arrays import Floats, Ints
from mse.population.life_history import Biology

_CENTRING = {"free": FREE, "sum_to_zero": SUM_TO_ZERO, "mean_one": MEAN_ONE}
# What a sample with no stated size counts for, in the default bias correction alone.
_USUAL_SIZE = 30.0


def lay_out_deviations(
    settings: DeviationSettings,
    years: Ints,
    biology: Biology,
    sources: Sequence[AgeSource],
    sd: float,
    *,
    sampling: bool,
) -> Deviations:
    """Years are counted from the first catch. No deviation is older than the first plus group."""
    start, count = int(years[0]), len(years)
    first = settings.first_year if settings.first_year is not None else settings.main_from
    if first is None:
        # The plus group of a sample is not one year class.
        oldest = [
            s.samples.years.min() - (s.samples.ages[-1] - 1 - biology.ages[0]) for s in sources
        ]
        first = int(min([start + 1, *oldest]))
    first = min(max(first - start, 1 - len(biology.ages)), count) if sd > 0 else count
    main_end = max(count - settings.late_years, first)
    main_start = first if settings.main_from is None else settings.main_from - start
    main = min(max(main_start, first), main_end) - first, main_end - first
    dates = np.arange(first, count if settings.estimate_late else main_end)

    stated, correction = settings.bias_correction, np.zeros(len(dates))
    sd_weight = float(len(dates))
    if isinstance(stated, float):
        correction[:] = stated
    elif settings.centre == "mean_one":
        pass
    elif sampling:
        correction[main[0] : main[1]] = 1.0
    else:
        if stated is None:
            correction = _share_explained(sources, years, biology, sd)[dates + len(biology.ages)]
        else:
            correction = _ramp(stated, dates + start, int(years[-1]))
        # At the mode the deviations shrink, to a variance of b σ² (Methot and Taylor 2011).
        sd_weight = float(correction.sum())
    return Deviations(
        first=first,
        main=main,
        centring=_CENTRING[settings.centre],
        correction=correction,
        sd_weight=sd_weight,
        log_factor=np.zeros(len(dates)),
        d_log_factor=np.zeros(len(dates)),
    )


def _ramp(ramp: BiasRamp, years: Ints, last: int) -> Floats:
    (none, full), (still_full, none_again) = ramp.rises, (last - back for back in ramp.falls)
    # A slope with no width is a step.
    up = (years - none) / max(full - none, 1e-9)
    down = 1 - (years - still_full) / max(none_again - still_full, 1e-9)
    return ramp.peak * np.clip(np.minimum(up, down), 0.0, 1.0)


def _share_explained(
    sources: Sequence[AgeSource], years: Ints, biology: Biology, sd: float
) -> Floats:
    """σ² n / (1 + σ² n), where n fish of a year class are expected in all the samples together.

    A count of n measures a log deviation with variance 1/n. The array begins as many years before
    the first catch as there are ages.
    """
    ages = len(biology.ages)
    aged = np.zeros(ages + len(years))
    for source in sources:
        samples, sizes = source.samples, source.sizes
        if source.likelihood == "multivariate_logistic":
            sizes = np.full(len(sizes), _USUAL_SIZE)
        by_age = samples.proportions.sum(axis=(0, 1))[:-1] * (source.weight / len(sizes))
        recruited = samples.years[:, None] - (samples.ages[:-1] - biology.ages[0])
        cohort = recruited - years[0] + ages
        aged += np.bincount(cohort.ravel(), np.outer(sizes, by_age).ravel(), len(aged))
    return sd**2 * aged / (1 + sd**2 * aged)
