"""The catch-at-age likelihood and its gradient.

An option that a model does not use is None in its data. Numba drops the branches that test an
argument for None, so the option is then neither run nor compiled.
"""

import math
from typing import NamedTuple

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.deviations import (
    Deviations,
    apply_factors,
    apply_factors_adjoint,
    log_factors,
    log_factors_adjoint,
)
from estimators.age_kernel.dynamics import catch_penalty, project, project_adjoint
from estimators.age_kernel.estimated_rates import (
    EstimatedRates,
    project_rates,
    project_rates_adjoint,
)
from estimators.age_kernel.expected_ages import Misreading, expect_ages, expect_ages_adjoint
from estimators.age_kernel.fished import EarlierFishing, start_fished, start_fished_adjoint
from estimators.age_kernel.indices import Indices, series_likelihood
from estimators.age_kernel.multivariate_logistic import logistic_source
from estimators.age_kernel.pope_dynamics import Pope, project_pope, project_pope_adjoint
from estimators.age_kernel.population import Conditions, Population, clear
from estimators.age_kernel.sample_likelihoods import (
    dirichlet_multinomial,
    multinomial,
    normal,
)
from estimators.age_kernel.unfished import start_unfished, start_unfished_adjoint
from estimators.catch_at_age.curves import Curves, select, select_adjoint
from estimators.catch_at_age.table import (
    ADDED_SD,
    EARLIER_F,
    EARLIER_LEVEL,
    EXTRA_SD,
    LOG_Q,
    LOG_THETA,
    R0,
    SD,
    STEEPNESS,
    M,
    Table,
    gather,
    scatter,
)
from mse.arrays import Floats, Ints
from mse.kernels.jit import kernel

MULTINOMIAL, DIRICHLET_MULTINOMIAL, ROBUST_NORMAL, MULTIVARIATE_LOGISTIC, NORMAL = range(5)


class AgeErrors(NamedTuple):
    """Each is [source]."""

    likelihood: Ints
    weight: Floats
    floor: Floats
    """Of the robust normal's variance."""


class CatchAtAgeData(NamedTuple):
    """The data, and room to work."""

    known: Conditions
    table: Table
    named: int
    """How many of the values are named. The rest are yearly."""
    r0_is_log: bool
    walled: bool
    """Whether a fishing rate that would be penalised is ruled out instead."""
    curves: Curves
    deviations: Deviations
    indices: Indices
    stated_cv: Floats
    """[index observation]; zero where none is stated."""
    ages: Compositions
    errors: AgeErrors
    p: Population
    d: Population
    seen: Floats
    baranov: Floats | None
    """[fleet, fleet] scratch."""
    pope: Pope | None
    rates: EstimatedRates | None
    """In place of both, where the catch has an error."""
    earlier: EarlierFishing | None
    misreading: Misreading | None


@kernel
def catch_at_age_likelihood(values: Floats, d_values: Floats, data: CatchAtAgeData) -> float:
    """Forward through the model, the likelihoods, and the same steps in reverse."""
    known, p, d, table, deviations = data.known, data.p, data.d, data.table, data.deviations
    stock, d_stock = table.value[0], table.d_value[0]
    yearly, d_yearly, ages = values[data.named :], d_values[data.named :], len(p.m) // known.sexes

    gather(table, values)
    r0 = math.exp(stock[R0]) if data.r0_is_log else stock[R0]
    p.stock_recruit[0], p.stock_recruit[2] = r0, stock[STEEPNESS]
    for k in range(len(p.m)):
        p.m[k] = stock[M + (k >= ages)]
    select(data.curves, table, p.selectivity)
    total = log_factors(deviations, yearly, stock[SD])
    _start(known, p, data.earlier, stock)
    apply_factors(known, p, deviations)
    _project(known, p, data.baranov, data.pope, data.rates, yearly)

    clear(d)
    total += _indices(known, p, d, data.indices, data.stated_cv, table, data.seen)
    expect_ages(known, p, data.ages, data.misreading, data.seen)
    total += _ages(data.ages, data.errors, table)
    expect_ages_adjoint(known, p, d, data.ages, data.misreading, data.seen)

    of_catch, penalty = _project_adjoint(
        known, p, d, data.baranov, data.pope, data.rates, d_yearly, data.seen
    )
    total += math.inf if data.walled and penalty > 0.0 else of_catch + penalty
    apply_factors_adjoint(known, p, d, deviations)
    total += _start_adjoint(known, p, d, data.earlier, stock, d_stock)
    d_stock[SD] = log_factors_adjoint(deviations, yearly, stock[SD], d_yearly)
    select_adjoint(data.curves, table, p.selectivity, d.selectivity)
    for k in range(len(p.m)):
        d_stock[M + (k >= ages)] += d.m[k]
    d_stock[R0] = d.stock_recruit[0] * (r0 if data.r0_is_log else 1.0)
    d_stock[STEEPNESS] = d.stock_recruit[2]
    scatter(table, d_values)
    return total


@kernel
def _start(known: Conditions, p: Population, earlier: EarlierFishing | None, stock: Floats) -> None:
    start_unfished(known, p)
    if earlier is not None:
        start_fished(known, p, earlier, stock[EARLIER_F], stock[EARLIER_LEVEL])


@kernel
def _start_adjoint(
    known: Conditions,
    p: Population,
    d: Population,
    earlier: EarlierFishing | None,
    stock: Floats,
    d_stock: Floats,
) -> float:
    """Returns the negative log likelihood of the earlier catch."""
    total = 0.0
    if earlier is not None:
        total, d_stock[EARLIER_F], d_stock[EARLIER_LEVEL] = start_fished_adjoint(
            known, p, d, earlier, stock[EARLIER_F], stock[EARLIER_LEVEL]
        )
    start_unfished_adjoint(known, p, d)
    return total


@kernel
def _project(
    known: Conditions,
    p: Population,
    baranov: Floats | None,
    pope: Pope | None,
    rates: EstimatedRates | None,
    yearly: Floats,
) -> None:
    if baranov is not None:
        project(known, p)
    if pope is not None:
        project_pope(known, p, pope)
    if rates is not None:
        project_rates(known, p, rates, yearly)


@kernel
def _project_adjoint(
    known: Conditions,
    p: Population,
    d: Population,
    baranov: Floats | None,
    pope: Pope | None,
    rates: EstimatedRates | None,
    d_yearly: Floats,
    seen: Floats,
) -> tuple[float, float]:
    """Returns −ln L of the catch, and the penalty on fishing rates that are too high."""
    of_catch = penalty = 0.0
    if baranov is not None:
        penalty = catch_penalty(known, p, d)
        project_adjoint(known, p, d, baranov)
    if pope is not None:
        penalty = project_pope_adjoint(known, p, d, pope)
    if rates is not None:
        of_catch, penalty = project_rates_adjoint(known, p, d, rates, d_yearly, seen)
    return of_catch, penalty


@kernel
def _indices(
    known: Conditions,
    p: Population,
    d: Population,
    indices: Indices,
    stated_cv: Floats,
    table: Table,
    seen: Floats,
) -> float:
    """With σ = √(cv² + added SD²) + extra SD."""
    total = 0.0
    for s in range(len(indices.gear)):
        gear, d_gear = table.value[1 + indices.gear[s]], table.d_value[1 + indices.gear[s]]
        for i in range(indices.first[s], indices.first[s + 1]):
            indices.sd[i] = math.sqrt(stated_cv[i] ** 2 + gear[ADDED_SD] ** 2) + gear[EXTRA_SD]
        value, d_gear[LOG_Q] = series_likelihood(known, p, d, indices, s, gear[LOG_Q], seen)
        total += value
        for i in range(indices.first[s], indices.first[s + 1]):
            d_gear[EXTRA_SD] += indices.d_sd[i]
            if gear[ADDED_SD] > 0.0:
                root = indices.sd[i] - gear[EXTRA_SD]
                d_gear[ADDED_SD] += indices.d_sd[i] * gear[ADDED_SD] / root
    return total


@kernel
def _ages(ages: Compositions, errors: AgeErrors, table: Table) -> float:
    total = 0.0
    for s in range(len(ages.gear)):
        row, weight = 1 + ages.gear[s], errors.weight[s]
        if errors.likelihood[s] == MULTINOMIAL:
            total += multinomial(ages, s, weight)
        elif errors.likelihood[s] == MULTIVARIATE_LOGISTIC:
            total += logistic_source(ages, s, weight)
        elif errors.likelihood[s] in (NORMAL, ROBUST_NORMAL):
            total += normal(ages, s, weight, errors.floor[s], errors.likelihood[s] == ROBUST_NORMAL)
        else:
            value, table.d_value[row, LOG_THETA] = dirichlet_multinomial(
                ages, s, weight, table.value[row, LOG_THETA]
            )
            total += value
    return total
