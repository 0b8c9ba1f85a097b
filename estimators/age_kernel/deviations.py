"""Recruitment deviations: their density, centring and bias correction."""

import math
from typing import NamedTuple

from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.jit import kernel

FREE, SUM_TO_ZERO, MEAN_ONE = range(3)


class Deviations(NamedTuple):
    """One for each of some consecutive years."""

    first: int
    """The year of the first, counted from the first catch. Earlier ones shape the first year."""
    main: tuple[int, int]
    """The start and the end of the slice of them that is centred."""
    centring: int
    correction: Floats
    """The share b of the bias correction that each one gets."""
    sd_weight: float
    """How many times ln σ counts in their density."""
    log_factor: Floats
    """What multiplies the stock-recruit curve, as last worked out."""
    d_log_factor: Floats


@kernel
def log_factors(deviations: Deviations, raw: Floats, sd: float) -> float:
    """Fill in ε − centre − b σ²/2, and return the negative log density, w ln σ + Σ ε² / 2σ².

    The centre of the main period has no effect on the fit, and this density alone pins it down.
    """
    (start, end), centre = deviations.main, _centre(deviations, raw)
    total = deviations.sd_weight * math.log(sd) if len(raw) else 0.0
    for i in range(len(raw)):
        centred = raw[i] - centre if start <= i < end else raw[i]
        deviations.log_factor[i] = centred - 0.5 * deviations.correction[i] * sd**2
        total += 0.5 * (raw[i] / sd) ** 2
    return total


@kernel
def log_factors_adjoint(deviations: Deviations, raw: Floats, sd: float, d_raw: Floats) -> float:
    """Adds to d_raw, and returns d_sd."""
    (start, end), d_log_factor = deviations.main, deviations.d_log_factor
    d_sd = deviations.sd_weight / sd if len(raw) else 0.0
    for i in range(len(raw)):
        d_raw[i] += d_log_factor[i] + raw[i] / sd**2
        d_sd -= d_log_factor[i] * deviations.correction[i] * sd + raw[i] ** 2 / sd**3
    if deviations.centring != FREE:
        centre, d_centre = _centre(deviations, raw), 0.0
        for i in range(start, end):
            d_centre -= d_log_factor[i]
        for i in range(start, end):
            share = math.exp(raw[i] - centre) if deviations.centring == MEAN_ONE else 1.0
            d_raw[i] += d_centre * share / (end - start)
    return d_sd


@kernel
def _centre(deviations: Deviations, raw: Floats) -> float:
    """The mean of ε over the main period, or the log of the mean of exp(ε), or zero."""
    start, end = deviations.main
    if deviations.centring == FREE or end <= start:
        return 0.0
    mean = 0.0
    for i in range(start, end):
        mean += (math.exp(raw[i]) if deviations.centring == MEAN_ONE else raw[i]) / (end - start)
    return math.log(mean) if deviations.centring == MEAN_ONE else mean


@kernel
def apply_factors(known: Conditions, p: Population, deviations: Deviations) -> None:
    """Hand each year its factor, and multiply the first year's numbers by their cohorts'."""
    for i in range(len(deviations.log_factor)):
        y = deviations.first + i
        if y >= 0:
            p.deviation[y] = deviations.log_factor[i]
        if y <= 0:
            for k in range(-y, len(p.m), len(p.m) // known.sexes):
                p.numbers[0, k] *= math.exp(deviations.log_factor[i])


@kernel
def apply_factors_adjoint(
    known: Conditions, p: Population, d: Population, deviations: Deviations
) -> None:
    """Fills d_log_factor, and leaves the adjoint of the first year's numbers as they were."""
    for i in range(len(deviations.log_factor)):
        y = deviations.first + i
        deviations.d_log_factor[i] = d.deviation[y] if y >= 0 else 0.0
        if y <= 0:
            for k in range(-y, len(p.m), len(p.m) // known.sexes):
                deviations.d_log_factor[i] += d.numbers[0, k] * p.numbers[0, k]
                d.numbers[0, k] *= math.exp(deviations.log_factor[i])
