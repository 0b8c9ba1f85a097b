"""Recruitment deviations: their density, centring and bias correction."""

import math
from typing import NamedTuple

from estimators.age_kernel.population import Conditions, Population
from estimators.age_kernel.smearing import Smearing, smear, smear_adjoint
from mse.arrays import Floats, Ints
from mse.kernels.elementary import log
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import blocks, summed
from mse.kernels.vectors import dot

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
    information: Floats
    """The precision h with which the data measure each, if they are integrated out; or empty."""
    unstretched_sd: float
    """If above zero, each is stretched by its posterior SD at σ over that at this SD. A sampler
    then finds no funnel at small σ, among the deviations that the data say little of."""
    smearing: Smearing
    """If there is any, its u is the first of the yearly values."""
    place: Ints
    """Of each, among the yearly values."""
    value: Floats
    """ε, as last worked out."""
    log_factor: Floats
    """What multiplies the stock-recruit curve, as last worked out."""
    d_log_factor: Floats


@kernel
def log_factors(deviations: Deviations, yearly: Floats, sd: float) -> float:
    """Fill in ε − centre − b σ²/2, and return −ln density, w ln σ + Σ ½ ln(1 + σ² h) + Σ ε² / 2σ².

    The second term is Laplace's: ln σ from the density of ε, less the log of its posterior SD.
    The centre of the main period has no effect on the fit, and this density alone pins it down.
    """
    raw, information = deviations.value, deviations.information
    for i in range(len(raw)):
        raw[i] = yearly[deviations.place[i]] * _stretch(deviations, i, sd)
    (start, end), centre = deviations.main, _centre(deviations, raw)
    total = deviations.sd_weight * math.log(sd) if len(raw) else 0.0
    for n in blocks(len(information)):
        total += summed(0.5 * log(1.0 + sd * sd * information[n]))
    for i in range(len(raw)):
        centred = raw[i] - centre if start <= i < end else raw[i]
        deviations.log_factor[i] = centred - 0.5 * deviations.correction[i] * sd**2
        total += 0.5 * (raw[i] / sd) ** 2
    if len(deviations.smearing.sampled):
        total += smear(deviations.smearing, raw, sd, yearly[0], deviations.log_factor)
    return total


@kernel
def log_factors_adjoint(
    deviations: Deviations, yearly: Floats, sd: float, d_yearly: Floats
) -> float:
    """Adds to d_yearly, uses up d_log_factor, and returns d_sd."""
    (start, end), raw, d_raw = deviations.main, deviations.value, deviations.d_log_factor
    d_sd, d_centre = deviations.sd_weight / sd if len(raw) else 0.0, 0.0
    d_excess = -dot(deviations.smearing.sampled, d_raw)
    for i in range(len(raw)):
        d_centre -= d_raw[i] if start <= i < end else 0.0
        d_sd -= d_raw[i] * deviations.correction[i] * sd + raw[i] ** 2 / sd**3
        d_raw[i] += raw[i] / sd**2
    if len(deviations.smearing.sampled):
        by_sd, d_u = smear_adjoint(deviations.smearing, raw, sd, yearly[0], d_excess, d_raw)
        d_sd, d_yearly[0] = d_sd + by_sd, d_yearly[0] + d_u
    if deviations.centring != FREE:
        centre = _centre(deviations, raw)
        for i in range(start, end):
            share = math.exp(raw[i] - centre) if deviations.centring == MEAN_ONE else 1.0
            d_raw[i] += d_centre * share / (end - start)
    for i in range(len(deviations.information)):
        explained = sd * sd * deviations.information[i]
        stretched = d_raw[i] * raw[i] if deviations.unstretched_sd > 0.0 else 0.0
        d_sd += (explained + stretched) / (sd * (1.0 + explained))
    for i in range(len(raw)):
        d_yearly[deviations.place[i]] += d_raw[i] * _stretch(deviations, i, sd)
    return d_sd


@inlined_kernel
def _stretch(deviations: Deviations, i: int, sd: float) -> float:
    if not deviations.unstretched_sd > 0.0:
        return 1.0
    h = deviations.information[i]
    return math.sqrt((h + deviations.unstretched_sd**-2) / (h + sd**-2))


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
