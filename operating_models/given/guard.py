"""What our dynamics make of a given history, beside what its assessment says of itself."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.given_history import Reported, ReportedForecast, ReportedTarget
from operating_models.dynamics.age_years import year_stepper
from operating_models.dynamics.outlook import Eras
from operating_models.dynamics.reference_points import SteadyStock
from operating_models.dynamics.replay import continued, fishing_of, past_of
from operating_models.dynamics.schedules import (
    directed,
    past_schedules,
    rates_of,
    reproduction_of,
    with_bycatch,
)
from operating_models.resampled_years import ResampledYears

Kind = Literal["history", "b0", "first year", "target yield", "target biomass", "forecast"]

AGREEMENT = 0.01
"""A greater difference is a doubt."""
_REFUSED_BEYOND: dict[Kind, float] = {"history": AGREEMENT, "b0": AGREEMENT}
_OTHERS_REFUSED_BEYOND = 0.05
_LIKE_BENCHMARKS = 0.1


class Comparison(NamedTuple):
    """One figure. Of a series, it is that of the year that differs most."""

    quantity: str
    ours: float
    theirs: float
    kind: Kind

    @property
    def miss(self) -> float:
        """Ours over theirs, less one."""
        if not (self.theirs and math.isfinite(self.ours)):
            return 0.0 if self.ours == self.theirs else math.inf
        return self.ours / self.theirs - 1

    def is_refused(self, *, folded: bool) -> bool:
        """Folding keeps the past, but a future of one area and season can only come close."""
        limit = _REFUSED_BEYOND.get(self.kind, math.inf if folded else _OTHERS_REFUSED_BEYOND)
        return abs(self.miss) > limit

    def __str__(self) -> str:
        return (
            f"{self.quantity} is {self.ours:,.6g} for the assessment's {self.theirs:,.6g} "
            f"({self.miss:+.1%})"
        )


def compare(stock: AgeStructuredStock, reported: Reported) -> Iterator[Comparison]:
    """Every figure that was reported. Catch is dead catch."""
    history = stock.history
    if stock.catch_counts == "landings":
        stock = replace(stock, catch_counts="dead_catch")
    if reported.spawning_biomass is not None:
        yield _worst(history.years, history.spawning_biomass, reported.spawning_biomass, "history")
    steady = steady_of(stock)
    if reported.b0 is not None:
        yield Comparison("B0", steady.equilibrium(0.0).b0, reported.b0, "b0")
    for target in reported.targets:
        yield from _at_target(steady, target)
    if (forecast := reported.forecast) and len(theirs := forecast.spawning_biomass):
        years = history.years[-1] + 1 + np.arange(len(theirs))
        ours = _projected(stock, forecast)
        yield _worst(years[:1], ours[:1], theirs[:1], "first year")
        if len(years) > 1:
            yield _worst(years[1:], ours[1:], theirs[1:], "forecast")


def unlike_benchmarks(stock: AgeStructuredStock) -> Iterator[str]:
    """A doubt, if the future does not lead to the reference points that it is judged by."""
    future, benchmark = (
        steady_of(each).equilibrium(0.0) for each in (replace(stock, benchmark=None), stock)
    )
    if not benchmark.b0 > 0:
        return
    if abs((level := future.b0 / benchmark.b0) - 1) > _LIKE_BENCHMARKS:
        yield (
            f"the stock settles at {level:.2f} B0 with no fishing, since the assessment's "
            "forecast has other recruitment or biology than its reference points"
        )
        return
    if not ((f := benchmark.fmsy) < math.inf and benchmark.msy > 0):
        return
    biomass, catch = future.spawning_biomass(f) / benchmark.bmsy, future.catch(f) / benchmark.msy
    if abs(biomass - 1) > _LIKE_BENCHMARKS or abs(catch - 1) > _LIKE_BENCHMARKS:
        yield (
            f"at FMSY the stock settles at {biomass:.2f} BMSY and yields {catch:.2f} MSY, since "
            "the assessment's forecast has other selectivity, shares of F or biology than its "
            "reference points"
        )


def steady_of(stock: AgeStructuredStock) -> SteadyStock:
    """At the rates of its own reference points, with nothing changed by an operating model."""
    stock, schedules = Eras(stock, past_schedules(stock), None).reference(ResampledYears())
    return SteadyStock(stock, rates_of(stock, schedules), None)


def _at_target(steady: SteadyStock, target: ReportedTarget) -> Iterator[Comparison]:
    equilibrium = steady.equilibrium(0.0)
    if target.kind == "msy":
        name, f = "MSY", equilibrium.fmsy
    elif target.kind == "spr":
        name, f = f"an SPR of {target.level:.3g}", equilibrium.f_at_spr(target.level)
    else:
        name, f = f"{target.level:.3g} B0", equilibrium.f_at_depletion(target.level)
    catch, biomass = math.nan, math.nan
    if f < math.inf:
        catch, biomass = equilibrium.catch(f), equilibrium.spawning_biomass(f)
    yield Comparison(f"yield at {name}", catch, target.dead_catch, "target yield")
    yield Comparison(
        f"spawning biomass at {name}", biomass, target.spawning_biomass, "target biomass"
    )


def _projected(stock: AgeStructuredStock, forecast: ReportedForecast) -> Floats:
    eras = Eras(stock, past_schedules(stock), None)
    years, earlier = len(forecast.dead_catch), stock.history.spawning_biomass
    rates = with_bycatch(stock, rates_of(stock, eras.steady))
    reproduction = reproduction_of(stock, np.append(forecast.recruitment_deviation, 0.0))
    past, _ = past_of(stock, rates_of(stock, eras.past), np.empty(0))
    state = continued(stock.numbers, earlier, past.survival[-1], rates, reproduction, years)
    catch = np.where(directed(stock) > 0, forecast.dead_catch, 0.0)
    state.amount[:], fishing = fishing_of(stock, catch, by_effort=False)
    year_stepper(rates, reproduction, fishing, state)(0, years)
    return state.spawning_biomass[len(earlier) :][: len(forecast.spawning_biomass)]


def _worst(years: Ints, ours: Floats, theirs: Floats, kind: Kind) -> Comparison:
    """A year that the assessment gives as NaN is passed over."""
    rows = [
        Comparison(f"spawning biomass in {year}", float(a), float(b), kind)
        for year, a, b in zip(years, ours, theirs, strict=True)
    ]
    return max(rows, key=lambda row: -1 if math.isnan(row.theirs) else abs(row.miss))
