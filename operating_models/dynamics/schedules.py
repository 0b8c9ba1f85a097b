"""An age-structured stock's rates: in its history, in its future, and for reference points."""

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.population.stock_recruit import kernel_form
from mse.streams import Streams
from operating_models.changes import Changes
from operating_models.dynamics.age_years import Breeding, Rates
from operating_models.dynamics.shifted_selectivity import selectivity_at


def breeding_of(stock: AgeStructuredStock, deviations: Floats, depensation: float = 0) -> Breeding:
    """The stock's curve, in the kernel's form."""
    biology, luck = stock.biology, np.array(deviations, dtype=float)
    curve = kernel_form(stock.stock_recruit)[:4]
    return Breeding(*curve, float(depensation), biology.sexes, int(biology.ages[0]), luck)


def past_rates(stock: AgeStructuredStock) -> Rates:
    """From the first year of the history."""
    biology, fleets = stock.biology, len(stock.selectivity)
    weight = biology.weight_in(stock.history.years)

    def flat(stated: Floats | None, otherwise: Floats) -> Floats:
        schedule = np.array(otherwise if stated is None else stated, dtype=float, order="C")
        return schedule.reshape(*schedule.shape[:-2], -1)

    fecundity = flat(stock.fecundity, biology.fecundity(weight))
    if biology.ages[0] == 0:
        fecundity[:, :: len(biology.ages)] = 0.0  # No fish is its own parent.
    return Rates(
        m=flat(stock.past_natural_mortality, stock.natural_mortality[None]),
        weight=flat(None, weight),
        fecundity=fecundity,
        selectivity=flat(stock.past_selectivity, stock.selectivity[None]),
        catch_weight=flat(stock.catch_weight, weight[:, None].repeat(fleets, axis=1)),
    )


def mean_of(rates: Rates, rows: Ints) -> Rates:
    """One row: the mean of some years."""
    return Rates(
        *(
            each
            if len(each) == 1
            else each.take(rows, axis=0, mode="clip").sum(0)[None] / len(rows)
            for each in rates
        )
    )


def rows_of(stock: AgeStructuredStock, span: tuple[int, int]) -> Ints:
    """Calendar years, counted from the first of the history."""
    return np.arange(span[0], span[1] + 1) - stock.history.years[0]


def steady_rates(
    stock: AgeStructuredStock, past: Rates, weight_years: tuple[int, int] | None
) -> Rates:
    """The last mortality and selectivity, with the last weights or the mean of some years'."""
    last = int(stock.history.years[-1])
    return mean_of(past, rows_of(stock, weight_years or (last, last)))._replace(
        m=np.array(stock.natural_mortality, dtype=float).reshape(1, -1),
        selectivity=np.array(stock.selectivity, dtype=float).reshape(1, len(stock.selectivity), -1),
    )


def changed(
    stock: AgeStructuredStock, steady: Rates, changes: Changes, years: range, luck: Streams
) -> Rates:
    """The rates of each projected year."""
    m, weight, fecundity, selectivity, catch_weight = steady
    if changes.natural_mortality:
        m = m * changes.natural_mortality.factors("natural mortality", years, luck)[:, None]
    if changes.growth:
        factor = changes.growth.factors("growth", years, luck)[:, None]
        weight, fecundity = weight * factor, fecundity * factor
        catch_weight = catch_weight * factor[:, None]
    if changes.selectivity:
        selectivity = _shifted(stock, changes.selectivity.factors("selectivity", years, luck))
    return Rates(m, weight, fecundity, selectivity, catch_weight)


def _shifted(stock: AgeStructuredStock, factors: Floats) -> Floats:
    """[year, fleet, class]. A fish is selected as one of its age over the factor used to be."""
    ages = stock.biology.ages
    like, formulas = ages / factors[:, None], stock.selectivity_formulas
    fleets = [
        formula(like)
        if formulas and (formula := formulas[fleet])
        else np.stack([selectivity_at(like, ages, table) for table in by_sex], axis=1)
        for fleet, by_sex in enumerate(stock.selectivity)
    ]
    return np.stack(fleets, axis=1).reshape(len(factors), len(fleets), -1)


def reference_rates(past: Rates, future: Rates, steady: Rates, rows: Ints, history: int) -> Rates:
    """The mean over years of the history or the projection. Past years lend no selectivity."""
    eras = [
        (past._replace(selectivity=steady.selectivity), rows[rows < history]),
        (future, rows[rows >= history] - history),
    ]
    parts = [
        [each * (len(own) / len(rows)) for each in mean_of(rates, own)]
        for rates, own in eras
        if len(own)
    ]
    return Rates(*(np.sum(pieces, axis=0) for pieces in zip(*parts, strict=True)))
