"""An age-structured stock's schedules, and the form in which the kernel takes them."""

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.schedules import Schedules
from mse.population.stock_recruit import StockRecruit, kernel_form
from operating_models.dynamics.age_years import NO_NOISE, Rates, Reproduction


def reproduction_of(
    stock: AgeStructuredStock,
    deviations: Floats,
    depensation: float = 0,
    survival_noise: Floats = NO_NOISE,
    *,
    past: bool = False,
) -> Reproduction:
    """The curve of the stock's future, or those of its past, in the kernel's form."""
    curves, sexes = [future_curve(stock)], stock.biology.sexes
    if past:
        curves = [*(stock.past_stock_recruit or [stock.stock_recruit])]
    return Reproduction(
        curves=np.array([kernel_form(each) for each in curves], dtype=float),
        depensation=float(depensation),
        sexes=sexes,
        female_share=float(stock.female_fraction) if sexes == 2 else 1.0,
        recruit_age=int(stock.biology.ages[0]),
        spawning_time=float(stock.spawning_time),
        deviations=np.array(deviations, dtype=float),
        survival_noise=survival_noise,
    )


def future_curve(stock: AgeStructuredStock) -> StockRecruit:
    """That of its assessment's forecast, if it has one."""
    return stock.future.stock_recruit if stock.future else stock.stock_recruit


def past_schedules(stock: AgeStructuredStock) -> Schedules:
    """From the first year of the history."""
    biology, fleets = stock.biology, len(stock.selectivity)
    weight = biology.weight_in(stock.history.years)

    def either(stated: Floats | None, otherwise: Floats) -> Floats:
        return otherwise if stated is None else stated

    schedules = Schedules(
        natural_mortality=either(stock.past_natural_mortality, stock.natural_mortality[None]),
        weight=weight,
        fecundity=either(stock.fecundity, biology.fecundity(weight)),
        selectivity=either(stock.past_selectivity, stock.selectivity[None]),
        catch_weight=either(stock.catch_weight, weight[:, None].repeat(fleets, axis=1)),
        landed=stock.landed,
        discard_weight=stock.discard_weight,
        m_before_spawning=stock.m_before_spawning,
    )
    return with_discards(stock, schedules)


def with_discards(stock: AgeStructuredStock, schedules: Schedules) -> Schedules:
    """If the stock ever has discards, then each of its schedules says what they are."""
    if not has_discards(stock):
        return schedules._replace(discard_weight=None)
    landed, weight = schedules.landed, schedules.discard_weight
    if landed is None:
        landed = np.ones_like(schedules.selectivity[:1])
    weight = schedules.catch_weight if weight is None else weight
    if stock.bycatch_f is not None:
        share, of_landed, of_discards = aligned(landed, schedules.catch_weight, weight)
        kept = directed(stock)[:, None, None]
        weight = np.where(kept, of_discards, share * of_landed + (1 - share) * of_discards)
        landed = landed * kept
    return schedules._replace(landed=landed, discard_weight=weight)


def has_discards(stock: AgeStructuredStock) -> bool:
    """In its past, its future or its reference points. All bycatch is discarded."""
    outlooks = (each.schedules.landed for each in (stock.future, stock.benchmark) if each)
    return any(each is not None for each in (stock.landed, stock.bycatch_f, *outlooks))


def directed(stock: AgeStructuredStock) -> Floats:
    """[fleet], 1 for each that fishes to the TAC, and 0 for bycatch."""
    if stock.bycatch_f is None:
        return np.ones(len(stock.selectivity))
    return np.isnan(stock.bycatch_f).astype(float)


def past_rates(stock: AgeStructuredStock) -> Rates:
    """From the first year of the history."""
    return rates_of(stock, past_schedules(stock))


def rates_of(stock: AgeStructuredStock, schedules: Schedules) -> Rates:
    """Copies, with the sexes end to end."""

    def flat(schedule: Floats) -> Floats:
        return np.array(schedule, dtype=float, order="C").reshape(*schedule.shape[:-2], -1)

    fecundity, counted = schedules.fecundity, schedules.catch_weight
    if (
        schedules.m_before_spawning is not None
    ):  # The kernel takes `spawning_time` of all mortality.
        fecundity, share, m = aligned(
            fecundity, schedules.m_before_spawning, schedules.natural_mortality
        )
        fecundity = fecundity * np.exp((stock.spawning_time - share) * m)
    fecundity = flat(fecundity)
    if stock.biology.ages[0] == 0:
        fecundity[:, :: len(stock.biology.ages)] = 0.0  # No fish is its own parent.
    if schedules.landed is not None and schedules.discard_weight is not None:
        landed, counted, discarded = aligned(schedules.landed, counted, schedules.discard_weight)
        counted = landed * counted
        if stock.catch_counts != "landings":
            fleets = directed(stock)[:, None, None] if stock.catch_counts == "dead_catch" else 1
            counted += (1 - landed) * discarded * fleets
    m, weight, selectivity = schedules.natural_mortality, schedules.weight, schedules.selectivity
    return Rates(flat(m), flat(weight), fecundity, flat(selectivity), flat(counted))


def fixed_f(stock: AgeStructuredStock) -> Floats:
    """[fleet], zero for all but bycatch."""
    return np.zeros(1) if stock.bycatch_f is None else np.nan_to_num(stock.bycatch_f)


def with_bycatch(stock: AgeStructuredStock, rates: Rates, f: Floats | None = None) -> Rates:
    """To the fleets that fish to a TAC, bycatch is as natural mortality is.

    It is at the stock's fixed F, or at another, [fleet] or [year, fleet].
    """
    if stock.bycatch_f is None:
        return rates
    by_year = np.atleast_2d(fixed_f(stock) if f is None else f)
    m, by_year, selectivity = aligned(rates.m, by_year, rates.selectivity)
    return rates._replace(m=m + (by_year[..., None] * selectivity).sum(axis=1))


def aligned(*schedules: Floats) -> list[Floats]:
    """So that they broadcast: each has one row, or as many as the longest."""
    rows = np.arange(max(map(len, schedules)))
    return [each if len(each) in (1, len(rows)) else in_rows(each, rows) for each in schedules]


def in_rows(schedule: Floats, rows: Ints) -> Floats:
    """The last row serves all later years."""
    return schedule.take(rows, axis=0, mode="clip")
