"""A given history as the stock of an operating model."""

import math
from dataclasses import replace

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock, IndexProcess
from mse.contracts.given_history import GivenHistory, GivenIndex
from mse.errors import InputError
from mse.population.life_history import Biology, maturity_giving
from operating_models.dynamics.age_year import AgeYear
from operating_models.dynamics.fishing_rate import check_ages
from operating_models.dynamics.reference_points import survivors
from operating_models.dynamics.replay import as_given, unlived, with_history
from operating_models.dynamics.schedules import directed, in_rows, past_schedules, rates_of
from operating_models.given.checks import check_arrays, check_survival

# The log of a year with no recruits at all.
_LOWEST_DEVIATION = -30.0


def stock_of(given: GivenHistory) -> AgeStructuredStock:
    """With the recruitment deviations and the catchabilities that its arrays imply."""
    check_arrays(given)
    stock = _unlived(given)
    check_ages(stock)
    schedules = past_schedules(stock)
    rates = rates_of(stock, schedules)
    state, left = as_given(stock, rates, given.numbers, given.f)
    check_survival(given, left)
    stock = with_history(
        replace(stock, f_share=directed(stock) / directed(stock).sum()), rates, state
    )
    deviations = _deviations(given, stock.history.spawning_biomass, stock.history.recruitment)
    history = replace(
        stock.history,
        recruitment_deviation=deviations,
        deviation_sd=_sd(deviations) if given.recruitment_sd is None else given.recruitment_sd,
        future_autocorrelation=given.recruitment_autocorrelation,
    )
    years = [AgeYear(given.fleets, schedules, rates, state, y) for y in range(len(given.years))]
    return replace(
        stock,
        history=history,
        initial_unfished=_unfished(given, deviations[0]),
        indices={name: _fitted(name, each, given, years) for name, each in given.indices.items()},
    )


def _unlived(given: GivenHistory) -> AgeStructuredStock:
    years, schedules = given.years, given.schedules
    last = np.array([len(years) - 1])
    return AgeStructuredStock(
        biology=_biology(given),
        natural_mortality=in_rows(schedules.natural_mortality, last)[0],
        selectivity=in_rows(schedules.selectivity, last)[0],
        f_share=np.ones(len(given.fleets)),
        stock_recruit=given.stock_recruit,
        initial_numbers=given.numbers[0],
        numbers=given.numbers[-1],
        history=unlived(years, np.zeros(len(years)), 0.0),
        indices={},
        ages={name: process for name, (_, process) in given.age_samples.items()},
        catch_equation=given.catch_equation,
        past_selectivity=schedules.selectivity,
        past_natural_mortality=schedules.natural_mortality,
        catch_weight=schedules.catch_weight,
        fecundity=schedules.fecundity,
        past_f=given.f,
        past_numbers=given.numbers[: len(years)],
        past_stock_recruit=given.past_stock_recruit,
        landed=schedules.landed,
        discard_weight=schedules.discard_weight,
        catch_counts=given.catch_counts,
        in_numbers=tuple(given.fleets.index(name) for name in given.in_numbers),
        bycatch_f=given.bycatch_f,
        fishing_rate=given.fishing_rate,
        spawning_time=given.spawning_time,
        m_before_spawning=schedules.m_before_spawning,
        past_f_before_spawning=given.f_before_spawning,
        survival_gives=given.survival_gives,
        fecundity_power=given.fecundity_power,
        female_fraction=given.female_fraction,
        survival_sd=given.survival_sd,
        lengths=given.lengths,
        length_samples={name: process for name, (_, process) in given.length_samples.items()},
        future=given.future,
        benchmark=given.benchmark,
    )


def _biology(given: GivenHistory) -> Biology:
    rows = np.arange(len(given.years))
    weight = in_rows(given.schedules.weight, rows)
    maturity = maturity_giving(in_rows(given.schedules.fecundity, rows[-1:])[0], weight[-1])
    return Biology(
        ages=given.ages, first_year=int(given.years[0]), weight=weight, maturity=maturity
    )


def _deviations(given: GivenHistory, spawning: Floats, recruits: Floats) -> Floats:
    if not spawning.min() > 0:
        raise InputError(f"no fish spawns in {given.years[spawning.argmin()]}")
    curves = given.past_stock_recruit or (given.stock_recruit,)
    expected = [
        curves[min(y, len(curves) - 1)].recruitment(spawning[max(y - given.ages[0], 0)])
        for y in range(len(spawning))
    ]
    return np.log(np.maximum(recruits / np.maximum(expected, 1e-300), math.exp(_LOWEST_DEVIATION)))


def _sd(deviations: Floats) -> float:
    return float(deviations[deviations > _LOWEST_DEVIATION + 1].std(ddof=1))


def _unfished(given: GivenHistory, first_deviation: float) -> Floats:
    if given.unfished_numbers is not None:
        return given.unfished_numbers
    survival = np.exp(-given.schedules.natural_mortality[0])
    curve = (given.past_stock_recruit or (given.stock_recruit,))[0]
    numbers = curve.r0 * survivors(survival, given.female_fraction)
    numbers[:, 0] *= math.exp(first_deviation)
    return numbers


def _fitted(
    name: str, index: GivenIndex, given: GivenHistory, years: list[AgeYear]
) -> IndexProcess:
    """Catchability comes from our own biomass, so that what we see differently makes no jump."""
    observed, process = index.observed, index.process
    rows = observed.years - given.years[0]
    if not (len(rows) and rows.min() >= 0 and rows.max() < len(years)):
        raise InputError(f"the index {name} must have values, and only in the years of the history")
    if process.selectivity is not None:
        process = replace(process, selectivity=np.array(process.selectivity, float, order="C"))
    seen = np.array([years[row].surveyed_biomass(process) for row in rows])
    seen *= (1 + process.creep) ** (observed.years - given.years[-1])
    expected = index.expected
    if not (observed.values.min() > 0 and (seen if expected is None else seen[-1:]).min() > 0):
        raise InputError(f"the index {name} must be above zero, and must see some fish")
    if expected is None:
        expected = seen * np.exp(np.log(observed.values / seen).mean())
    sd = np.sqrt(np.mean(np.log(observed.values / expected) ** 2))
    return replace(process, catchability=float(expected[-1] / seen[-1]), sd=float(sd))
