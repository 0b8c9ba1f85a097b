"""An age-structured stock's schedules in its future, and for its reference points."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.schedules import Schedules
from mse.quotients import ratio
from mse.settings import Span
from mse.streams import Streams
from operating_models.changes import Changes
from operating_models.dynamics.age_years import NO_NOISE
from operating_models.dynamics.schedules import (
    aligned,
    directed,
    future_curve,
    in_rows,
    with_discards,
)
from operating_models.dynamics.shifted_selectivity import selectivity_at
from operating_models.resampled_years import ResampledYears

_WEIGHTS = ("weight", "catch_weight", "discard_weight")
_BORROWED = {
    "weight": _WEIGHTS,
    "maturity": ("fecundity",),
    "natural_mortality": ("natural_mortality",),
    "selectivity": ("selectivity", "landed"),
}


class Eras:
    """The past, and all that can be made from it and from the assessment's own outlooks."""

    def __init__(self, stock: AgeStructuredStock, past: Schedules, weight_years: Span | None):
        self._stock, self.past, self._weight_years = stock, past, weight_years
        if stock.future:
            future = with_discards(stock, stock.future.schedules)
        else:
            last = len(stock.history.years) - 1
            future = _each(past, lambda schedule: schedule[min(last, len(schedule) - 1)][None])
            future = future._replace(
                natural_mortality=stock.natural_mortality[None], selectivity=stock.selectivity[None]
            )
        self.steady = self._at_mean_weights(future)
        """The future, with no resampling and no changes."""

    def projected(
        self, resampled: ResampledYears, changes: Changes, years: range, luck: Streams
    ) -> Schedules:
        """A row for each of the years, where they differ."""

        def drawn(schedule: Floats, span: Span) -> Floats:
            rows, places = self._rows(span), luck.uniform("resampled year", years)
            return in_rows(schedule, rows[(places * len(rows)).astype(int)])

        future = self._borrowing(self.steady, resampled, drawn)
        if changes.natural_mortality:
            factors = changes.natural_mortality.factors("natural mortality", years, luck)
            future = _times(future, factors, "natural_mortality")
        if changes.growth:
            factors = changes.growth.factors("growth", years, luck)
            future = _times(future, factors, *_WEIGHTS)
            future = _times(future, factors**self._stock.fecundity_power, "fecundity")
        if changes.selectivity:
            factors = changes.selectivity.factors("selectivity", years, luck)
            future = future._replace(selectivity=self._shifted(future.selectivity, factors))
        return future

    def usual(self, resampled: ResampledYears) -> Schedules:
        """The future before any changes, at the mean of whatever is resampled."""
        return self._borrowing(self.steady, resampled, self._mean)

    def reference(self, resampled: ResampledYears) -> tuple[AgeStructuredStock, Schedules]:
        """One row, and the stock with the shares of F and the curve that go with it.

        They are the assessment's benchmarks, or else where the future settles. A benchmark's curve
        belongs with its biology, so the future's serves where that is overridden.
        """
        stock, benchmark = as_in_future(self._stock), self._stock.benchmark
        if benchmark is None:
            return stock, self._borrowing(_last(self.steady), resampled, self._mean)
        schedules = self._at_mean_weights(_last(with_discards(stock, benchmark.schedules)))
        biology = resampled.weight, resampled.maturity, resampled.natural_mortality
        if not (self._weight_years or any(biology)):
            stock = replace(stock, stock_recruit=benchmark.stock_recruit)
        if benchmark.bycatch_f is not None:
            stock = replace(stock, bycatch_f=benchmark.bycatch_f)
        stock = replace(stock, f_share=benchmark.f_share[-1])
        return stock, self._borrowing(schedules, resampled, self._mean)

    def mean_over(self, span: Span, projected: Schedules, resampled: ResampledYears) -> Schedules:
        """One row, over years of the history or the projection. The past lends neither its
        selectivity nor its time of spawning."""
        rows, history = self._rows(span), len(self._stock.history.years)
        gear = self._borrowing(_last(self.steady), resampled, self._mean)
        past = self.past._replace(
            selectivity=gear.selectivity,
            landed=gear.landed,
            m_before_spawning=gear.m_before_spawning,
        )

        def part(era: Schedules, own: Ints) -> Schedules:
            return _each(era, lambda each: _mean_of(each, own) * (len(own) / len(rows)))

        eras = (past, rows[rows < history]), (projected, rows[rows >= history] - history)
        parts = zip(*(part(era, own) for era, own in eras if len(own)), strict=True)
        return Schedules._make(None if each[0] is None else np.sum(each, axis=0) for each in parts)

    def _at_mean_weights(self, schedules: Schedules) -> Schedules:
        if not (span := self._weight_years):
            return schedules
        years = ResampledYears.model_construct(weight=span, maturity=span)
        return self._borrowing(schedules, years, self._mean)

    def _borrowing(
        self, own: Schedules, years: ResampledYears, pick: Callable[[Floats, Span], Floats]
    ) -> Schedules:
        if not years.model_fields_set:
            return own
        borrowed = own._replace(
            **{
                name: pick(schedule, span)
                for kind, span in years
                for name in _BORROWED[kind]
                if span and (schedule := getattr(self.past, name)) is not None
            }
        )
        if years.weight == years.maturity:
            return borrowed
        then = pick(self.past.weight, years.maturity) if years.maturity else own.weight
        fecundity, now, then = aligned(borrowed.fecundity, borrowed.weight, then)
        growth = ratio(now, then, 1)
        return borrowed._replace(fecundity=fecundity * growth**self._stock.fecundity_power)

    def _mean(self, schedule: Floats, span: Span) -> Floats:
        return _mean_of(schedule, self._rows(span))

    def _rows(self, span: Span) -> Ints:
        return np.arange(span[0], span[1] + 1) - self._stock.history.years[0]

    def _shifted(self, selectivity: Floats, factors: Floats) -> Floats:
        """A fish is selected as one of its age over the factor used to be, but not as bycatch."""
        stock, ages = self._stock, self._stock.biology.ages
        like = ages / factors[:, None]
        formulas = stock.selectivity_formulas
        if not formulas or not np.array_equal(selectivity, stock.selectivity[None]):
            formulas = (None,) * len(stock.selectivity)
        shifted = np.empty((len(factors), *selectivity.shape[1:]))
        for row, tables in enumerate(selectivity[: len(factors)]):
            years = slice(row, row + 1 if row + 1 < len(selectivity) else None)
            for fleet, formula in enumerate(formulas):
                shifted[years, fleet] = (
                    formula(like[years])
                    if formula
                    else np.stack([selectivity_at(like[years], ages, t) for t in tables[fleet]], 1)
                )
        if stock.bycatch_f is not None:
            bycatch = directed(stock) == 0
            shifted[:, bycatch] = in_rows(selectivity, np.arange(len(factors)))[:, bycatch]
        return shifted


def as_in_future(stock: AgeStructuredStock) -> AgeStructuredStock:
    """With the shares of F and the curve at which its future settles."""
    if stock.future is None:
        return stock
    return replace(stock, f_share=stock.future.f_share[-1], stock_recruit=future_curve(stock))


def survival_noise(stock: AgeStructuredStock, years: range, luck: Streams) -> Floats:
    """[year, class], with a mean or a median of one. The sexes of an age share their luck."""
    if not (sd := stock.survival_sd):
        return NO_NOISE
    ages = len(stock.biology.ages)
    normal = np.array([luck.generator("survival", year).standard_normal(ages) for year in years])
    bias = sd**2 / 2 if stock.survival_gives == "mean" else 0.0
    return np.tile(np.exp(sd * normal.reshape(-1, ages) - bias), stock.biology.sexes)


def _each(schedules: Schedules, change: Callable[[Floats], Floats]) -> Schedules:
    return Schedules._make(None if each is None else change(each) for each in schedules)


def _last(schedules: Schedules) -> Schedules:
    return _each(schedules, lambda each: each[-1:])


def _mean_of(schedule: Floats, rows: Ints) -> Floats:
    return schedule if len(schedule) == 1 else in_rows(schedule, rows).sum(0)[None] / len(rows)


def _times(schedules: Schedules, factors: Floats, *names: str) -> Schedules:
    rows = np.arange(len(factors))
    return schedules._replace(
        **{
            name: (in_rows(each, rows).T * factors).T
            for name in names
            if (each := getattr(schedules, name)) is not None
        }
    )
