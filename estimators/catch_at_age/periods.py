"""The years that have recruitment deviations, and the bias correction of each."""

from collections.abc import Sequence

import numpy as np

from estimators.age_kernel.deviations import FREE, MEAN_ONE, SUM_TO_ZERO, Deviations
from estimators.age_kernel.smearing import Smearing
from estimators.catch_at_age.gears import AgeSource
from estimators.catch_at_age.recruitment_settings import BiasRamp, DeviationSettings
from estimators.catch_at_age.tuned import Measured
from estimators.inference.parameters import Parameter
from mse.arrays import Floats, Ints
from mse.population.life_history import Biology

_CENTRING = {"free": FREE, "sum_to_zero": SUM_TO_ZERO, "mean_one": MEAN_ONE}
# What a sample with no stated size counts for, in the default bias correction alone.
_USUAL_SIZE = 30.0
# The least σ² h before the curvature is known. With none, nothing would stop a first fit to an
# index alone from raising σ until it fitted every value.
_LEAST_ODDS = 0.25


def lay_out_deviations(
    settings: DeviationSettings,
    years: Ints,
    biology: Biology,
    sources: Sequence[AgeSource],
    sd: Parameter,
    measured: Measured | None,
    *,
    sampling: bool,
) -> Deviations:
    """Years are counted from the first catch. Until they are `measured`, the samples stand in."""
    start, count = int(years[0]), len(years)
    first = _first_year(settings, start, biology, sources) - start
    first = min(max(first, 1 - len(biology.ages)), count) if sd.start > 0 else count
    main_end = max(count - settings.late_years, first)
    main_start = first if settings.main_from is None else settings.main_from - start
    main = min(max(main_start, first), main_end) - first, main_end - first
    dates = np.arange(first, count if settings.estimate_late else main_end)

    stated, correction = settings.bias_correction, np.zeros(len(dates))
    by_data = stated is None and settings.centre != "mean_one"
    integrated = settings.method == "laplace" and sd.phase > 0
    smeared = settings.method == "laplace" and by_data
    counted = None
    if by_data or integrated:
        aged = _aged(sources, years, biology)[dates + len(biology.ages)]
        counted = Measured.by_counts(aged, min(sd.start, sd.upper))
    sd_weight = float(len(dates))
    if isinstance(stated, float):
        correction[:] = stated
    elif settings.centre == "mean_one":
        pass
    elif sampling:
        correction[main[0] : main[1]] = 1.0
    else:
        if stated is not None:
            correction = _ramp(stated, dates + start, int(years[-1]))
        elif counted:
            correction = counted.share_explained
        # At the mode the deviations shrink, to a variance of b σ² (Methot and Taylor 2011).
        sd_weight = float(correction.sum())
    if measured:
        measured = measured.carried_on(len(dates), len(biology.ages))
    elif measured := counted:
        least = integrated * _LEAST_ODDS / max(sd.start, 0.01) ** 2
        measured = measured._replace(information=np.maximum(measured.information, least))
    sampled = counted.share_explained if counted and smeared else np.empty(0)
    half_variance, offset, factor = (np.zeros(len(sampled)) for _ in range(3))
    deviations = Deviations(
        first=first,
        main=main,
        centring=_CENTRING[settings.centre],
        correction=correction,
        sd_weight=0.0 if integrated else sd_weight,
        information=np.zeros(len(dates) if integrated else 0),
        unstretched_sd=float(measured.sd) if measured and integrated and sampling else 0.0,
        smearing=Smearing(sampled, half_variance, offset, np.zeros(1), factor),
        place=np.arange(len(dates)) + smeared,
        value=np.zeros(len(dates)),
        log_factor=np.zeros(len(dates)),
        d_log_factor=np.zeros(len(dates)),
    )
    if measured:
        remeasure(deviations, measured, sampling=sampling)
    return deviations


def remeasure(deviations: Deviations, measured: Measured, *, sampling: bool = False) -> None:
    """Fill in all that follows from the curvature. Draws have their own variance."""
    smearing, half = deviations.smearing, measured.sd**2 / 2
    if len(deviations.information):
        deviations.information[:] = measured.information
    smearing.error[0] = measured.error
    if len(smearing.sampled) and not sampling:
        explained = measured.share_explained
        smearing.half_variance[:] = (1 - explained) * half
        # The kernel takes off a σ²/2, and this makes it b σ²/2.
        smearing.offset[:] = (smearing.sampled - explained) * half


def _first_year(
    settings: DeviationSettings, start: int, biology: Biology, sources: Sequence[AgeSource]
) -> int:
    if isinstance(settings.first_year, int):
        return settings.first_year
    if settings.main_from is not None:
        return settings.main_from
    if settings.first_year is None:
        return start + 1 - len(biology.ages)
    # The plus group of a sample is not one year class.
    oldest = [s.samples.years.min() - (s.samples.ages[-1] - 1 - biology.ages[0]) for s in sources]
    return int(min([start + 1, *oldest]))


def _ramp(ramp: BiasRamp, years: Ints, last: int) -> Floats:
    (none, full), (still_full, none_again) = ramp.rises, (last - back for back in ramp.falls)
    # A slope with no width is a step.
    up = (years - none) / max(full - none, 1e-9)
    down = 1 - (years - still_full) / max(none_again - still_full, 1e-9)
    return ramp.peak * np.clip(np.minimum(up, down), 0.0, 1.0)


def _aged(sources: Sequence[AgeSource], years: Ints, biology: Biology) -> Floats:
    """The fish of each year class that are expected in all the samples together.

    The array begins as many years before the first catch as there are ages.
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
    return aged
