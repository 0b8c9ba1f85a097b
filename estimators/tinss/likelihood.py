"""The TINSS likelihood and its gradient (Martell 2010, Tables 18 and 19)."""

import math
from typing import NamedTuple

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.dynamics import catch_penalty, project, project_adjoint
from estimators.age_kernel.indices import Indices, index_likelihood
from estimators.age_kernel.multivariate_logistic import multivariate_logistic
from estimators.age_kernel.population import Conditions, Population, clear
from estimators.age_kernel.selectivity import logistic, logistic_adjoint
from estimators.age_kernel.unfished import start_unfished, start_unfished_adjoint
from estimators.tinss.leading import derive_stock_recruit, derive_stock_recruit_adjoint
from mse.arrays import Floats
from mse.kernels.jit import kernel

MSY, FMSY, M, AGE_50, SCALE, RHO, PHI, SURVEY_AGE_50, SURVEY_SCALE, DEVIATIONS = range(10)
FISHERY, SURVEY = range(2)

# T19.3 has no factor of one half, which gives the ages twice their usual weight.
_AGE_WEIGHT = 2.0


class TinssData(NamedTuple):
    """The data, and room to work."""

    known: Conditions
    indices: Indices
    ages: Compositions
    class_ages: Floats
    p: Population
    d: Population
    seen: Floats
    jacobian: Floats


@kernel
def tinss_likelihood(values: Floats, d_values: Floats, data: TinssData) -> float:
    """Forward through the model, the likelihoods, and the same steps in reverse."""
    known, p, d = data.known, data.p, data.d
    msy, fmsy, m, age_50, scale, rho, phi, survey_age_50, survey_scale = values[:DEVIATIONS]
    sigma, tau = rho / phi, (1.0 - rho) / phi
    selectivity, d_selectivity = p.selectivity[0, FISHERY], d.selectivity[0, FISHERY]

    p.m[:] = m
    logistic(data.class_ages, age_50, scale, selectivity)
    logistic(data.class_ages, survey_age_50, survey_scale, p.selectivity[0, SURVEY])
    total = derive_stock_recruit(known, p, msy, fmsy)
    if total == math.inf:
        return total
    total += deviation_density(values[DEVIATIONS:], tau, p.deviation[1:-1])
    start_unfished(known, p)
    project(known, p)

    clear(d)
    index_total, d_sigma = index_likelihood(known, p, d, data.indices, sigma, data.seen)
    total += index_total + catch_penalty(known, p, d)
    total += multivariate_logistic(known, p, d, data.ages, _AGE_WEIGHT, data.seen)

    project_adjoint(known, p, d, data.jacobian)
    start_unfished_adjoint(known, p, d)
    d_tau = _deviation_density_adjoint(
        values[DEVIATIONS:], tau, d.deviation[1:-1], d_values[DEVIATIONS:]
    )
    d_values[MSY], d_values[FMSY] = derive_stock_recruit_adjoint(known, p, d, msy, fmsy)
    d_values[AGE_50], d_values[SCALE] = logistic_adjoint(
        data.class_ages, age_50, scale, selectivity, d_selectivity
    )
    d_values[SURVEY_AGE_50], d_values[SURVEY_SCALE] = logistic_adjoint(
        data.class_ages,
        survey_age_50,
        survey_scale,
        p.selectivity[0, SURVEY],
        d.selectivity[0, SURVEY],
    )
    d_values[M] = d.m.sum()
    d_values[RHO] = (d_sigma - d_tau) / phi
    d_values[PHI] = -(d_sigma * sigma + d_tau * tau) / phi
    return total


@kernel
def deviation_density(raw: Floats, tau: float, deviation: Floats) -> float:
    """Fill in ω − τ²/2, where ω is raw less its mean, and return Σ ln τ + ω² / 2τ².

    The paper prints the bias correction in T18.11 and again in T19.1; it belongs in only one.
    The mean of raw means nothing, so it gets a normal density of its own to pin it down.
    """
    mean = raw.mean()
    total = len(raw) * (math.log(tau) + 0.5 * mean**2)
    for y in range(len(raw)):
        deviation[y] = raw[y] - mean - 0.5 * tau**2
        total += 0.5 * ((raw[y] - mean) / tau) ** 2
    return total


@kernel
def _deviation_density_adjoint(
    raw: Floats, tau: float, d_deviation: Floats, d_raw: Floats
) -> float:
    """Fills d_raw and returns d_tau."""
    mean, d_mean = raw.mean(), d_deviation.mean()
    d_tau = len(raw) * (1.0 / tau - d_mean * tau)
    for y in range(len(raw)):
        d_raw[y] = d_deviation[y] - d_mean + (raw[y] - mean) / tau**2 + mean
        d_tau -= (raw[y] - mean) ** 2 / tau**3
    return d_tau
