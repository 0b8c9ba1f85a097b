"""An age-structured stock with a plus group, fished by Baranov's equation or Pope's."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate, Forecast
from mse.contracts.fitted_stock import AgeProcess, AgeStructuredStock, IndexProcess
from mse.contracts.world import Outcome
from mse.errors import NoReferencePointError
from mse.population.equilibrium import f_of_equal_spr, selectivity_of
from mse.population.forecast import AgeForecast
from mse.population.life_history import Biology
from mse.streams import Streams
from operating_models.dynamics import schedules
from operating_models.dynamics.age_years import (
    Fishing,
    Rates,
    State,
    first_state,
    passage,
    spawn_and_recruit,
    surveyed,
)
from operating_models.dynamics.contract import BiomassKind
from operating_models.dynamics.reference_points import (
    AllocatedForecast,
    ReferencePoints,
    SteadyStock,
    as_one_fleet,
    survivors,
)
from operating_models.dynamics.replay import replay
from operating_models.model import OperatingModel


class TrueAgeStock:
    """One replicate's `TrueStock`. What some studies do not need waits until it is asked for."""

    def __init__(
        self,
        stock: AgeStructuredStock,
        model: OperatingModel,
        years: range,
        deviations: Floats,
        luck: Streams,
    ) -> None:
        real = model.stock.observations
        self.stock, self.fleets, self._model, self._years = stock, real.fleets, model, years
        self.catch = real.catch if stock.past_catch is None else stock.past_catch
        self.past_rates = schedules.past_rates(stock)
        self._steady = schedules.steady_rates(stock, self.past_rates, model.weight_years)
        needed = range(years.start, max([years.stop, *(model.reference_years or ())]) + 1)
        self.rates = schedules.changed(stock, self._steady, model.changes, needed, luck)
        self.breeding = schedules.breeding_of(stock, deviations, model.depensation)
        self._allocation = model.shares_of_catch()
        shares = stock.f_share if self._allocation is None else self._allocation
        self.fishing = Fishing(
            np.array([shares], dtype=float), self._allocation is not None, False,
            stock.catch_equation == "pope", float(model.max_f),
        )  # fmt: skip

    def future(self) -> "AgeDynamics":
        """The stock at the end of the history, untouched by any procedure."""
        return AgeDynamics(
            self, self._start(self.stock.numbers, self.stock.history.spawning_biomass)
        )

    def past(self, year: int, /) -> "AgeYear":
        """A year of the history."""
        row = year - int(self.stock.history.years[0])
        return AgeYear(self.fleets, self.past_rates, self.replayed, row)

    def biology(self, advice_year: int, /) -> Biology:
        """The real weights, and then the future's, which are measured without error."""
        elapsed = advice_year - self._years.start
        if elapsed == 0:
            return self.stock.biology
        return self._measured(elapsed) if self._model.changes.growth else self._steady_biology

    @cached_property
    def replayed(self) -> State:
        """The history, under its fishing rates if they are given, or else under its catch."""
        if self.stock.past_f is not None:
            return replay(self.stock, self.past_rates, self.stock.past_f, by_effort=True)
        return replay(self.stock, self.past_rates, self.catch)

    @cached_property
    def dynamic_b0(self) -> list[float]:
        """At the start of each projected year, had there never been any fishing."""
        stock = self.stock
        if stock.initial_unfished is not None:
            stock = replace(stock, initial_numbers=stock.initial_unfished)
        past = replay(stock, self.past_rates, np.zeros(self.catch.shape), by_effort=True)
        state = self._start(past.numbers[-1], past.spawning_biomass[:-1])
        closed = self.fishing._replace(by_effort=True)
        passage(self.rates, self.breeding, closed, state)(0, len(self._years))
        return state.spawning_biomass[len(self.catch) :].tolist()

    @cached_property
    def reference(self) -> SteadyStock:
        """The stock under the rates of the reference years."""
        rates, span = self._steady, self._model.reference_years
        if span:
            rows, history = schedules.rows_of(self.stock, span), len(self.catch)
            rates = schedules.reference_rates(self.past_rates, self.rates, rates, rows, history)
        return SteadyStock(self.stock, rates, self._allocation)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """From this replicate's own parameters. A stock that has none is refused."""
        try:
            return self.reference.reference_points(self._model.depensation)
        except NoReferencePointError as error:
            field = "reference_years" if self._model.reference_years else "weight_years"
            span, last = getattr(self._model, field), self._years.start - 1
            rates = f"{field} = {list(span)}" if span else f"{last}, the last year of the history"
            raise NoReferencePointError(
                f"at the rates of {rates}, {error}, so it has no B0, BMSY or FMSY to measure its "
                "status against. Give reference_years in which it can, such as "
                f"[{(first := self.stock.history.years[0])}, {first}], or a higher steepness"
            ) from None

    @property
    def first_b0(self) -> float:
        """The one that the stock-recruit curve was made with."""
        return self.stock.stock_recruit.b0

    @property
    def highest_f(self) -> float:
        """Under Pope's approximation the limit is on the most selected age."""
        if not self.fishing.pope:
            return self.fishing.max_f
        peak = float(selectivity_of(self.reference_points.equilibrium).max())
        return -math.expm1(-self.fishing.max_f) / peak

    @cached_property
    def last_f(self) -> float:
        """That of the history. Under an allocation, the rate at FMSY's shares with the same SPR."""
        f = float(self.stock.history.fishing_mortality[-1])
        if self._allocation is None or not f:
            return f
        as_it_was = replace(self.reference, allocation=None).equilibrium(f)
        return f_of_equal_spr(f, as_it_was, self.reference_points.equilibrium)

    @property
    def generation_time(self) -> float:
        """The mean age of unfished spawning biomass, with the plus group followed to its end."""
        rates, biology = self.reference.rates, self.stock.biology
        survival = np.exp(-rates.m.reshape(biology.sexes, -1))
        spawning = survivors(survival) * rates.fecundity.reshape(survival.shape)
        ages = biology.ages + np.zeros_like(survival)
        ages[:, -1] += survival[:, -1] / (1 - survival[:, -1])
        return float((ages * spawning).sum() / spawning.sum())

    @property
    def values(self) -> Mapping[str, float]:
        """Where M varies with age, it is the mean over the mature ages."""
        stock, curve = self.stock, self.stock.stock_recruit
        m = np.average(stock.natural_mortality, axis=1, weights=stock.biology.maturity).tolist()
        return {
            **dict(zip(("b0", "bmsy", "fmsy", "msy"), self.reference_points[:4], strict=True)),
            **dict(zip(("natural_mortality", "male_natural_mortality"), m, strict=False)),
            "steepness": curve.steepness,
            "r0": curve.r0,
            "log_r0": math.log(curve.r0),
            "recruitment_sd": stock.history.deviation_sd,
            **stock.parameters,
        }

    def _start(self, numbers: Floats, earlier_spawning: Floats) -> State:
        state = first_state(numbers, len(self._years), len(self.fleets), earlier_spawning)
        spawn_and_recruit(0, self.rates, self.breeding, state)
        return state

    @cached_property
    def _steady_biology(self) -> Biology:
        return self._measured(1)

    def _measured(self, years: int) -> Biology:
        biology = self.stock.biology
        weight = np.concatenate([self.past_rates.weight, self.rates.weight[:years]])
        return replace(
            biology,
            first_year=int(self.stock.history.years[0]),
            weight=weight.reshape(-1, *biology.weight.shape[1:]),
        )


@cache
def _ones(classes: int) -> Floats:
    return np.ones(classes)


class AgeYear:
    """A `FishedYear` of the history or of the projection."""

    def __init__(self, fleets: tuple[str, ...], rates: Rates, state: State, row: int) -> None:
        self._fleets, self._rates, self._state, self._row = fleets, rates, state, row

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """The biomass that an index sees this year."""
        state, gear = self._state, self._gear(process)
        weight = _ones(len(gear)) if process.in_numbers else self._now(self._rates.weight)
        if process.as_caught:
            return surveyed(state.numbers, state.exposure, gear, weight, 1.0, self._row)
        timing = float(process.timing)
        return surveyed(state.numbers, state.survival, gear, weight, timing, self._row)

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """The fish, [class], from which a fleet's or a survey's sample is taken this year."""
        state, row = self._state, self._row
        if source not in self._fleets:
            return state.numbers[row] * self._gear(process) * state.survival[row] ** process.timing
        fleet = self._fleets.index(source)
        f_at_age = state.f[row, fleet] * self._now(self._rates.selectivity)[fleet]
        return state.numbers[row] * f_at_age * state.exposure[row]

    def _gear(self, process: IndexProcess | AgeProcess) -> Floats:
        if process.fleet:
            return self._now(self._rates.selectivity)[self._fleets.index(process.fleet)]
        if process.selectivity is None:
            return _ones(self._state.numbers.shape[1])
        return process.selectivity.ravel()

    def _now(self, schedule: Floats) -> Floats:
        return schedule[self._row] if self._row < len(schedule) else schedule[-1]


class AgeDynamics(AgeYear):
    """The `Dynamics` of one procedure. F is the sum over the fleets."""

    def __init__(self, true: TrueAgeStock, state: State) -> None:
        super().__init__(true.fleets, true.rates, state, 0)
        self._true, self._history = true, len(true.catch)
        self._pass_years = passage(true.rates, true.breeding, true.fishing, state)
        self._last_f: float | None = None

    def truth(self) -> Estimate:
        """The state at the start of the year, in copies."""
        points, now = self._true.reference_points, self._history + self._row
        return Estimate(
            spawning_biomass=self._state.spawning_biomass.item(now),
            b0=points.b0,
            bmsy=points.bmsy,
            fmsy=points.fmsy,
            msy=points.msy,
            forecast=self._forecast(),
            past_biomass=self._state.spawning_biomass[:now].copy(),
            dynamic_b0=self._true.dynamic_b0[self._row],
            last_f=self._true.last_f if self._last_f is None else self._last_f,
        )

    def fish(self, catch: float, /) -> tuple[Outcome, Floats]:
        """Take as much of a catch as the maximum F allows. Also gives each fleet's part."""
        state, row, breeding = self._state, self._row, self._true.breeding
        state.amount[row] = catch
        taken, f = self._pass_years(row, row + 1)
        spawning, self._last_f = state.spawning_biomass.item(self._history + row), f
        recruits = state.numbers.item(row, 0) * breeding.sexes
        outcome = Outcome(spawning, recruits, breeding.deviations.item(row), taken, f)
        return outcome, state.catch[row]

    def advance(self) -> None:
        """Move to the start of the next year."""
        self._row += 1

    def biomass(self, kind: BiomassKind, /) -> Floats:
        """Vulnerable biomass is what the fleets select, at their last shares of F."""
        true, years = self._true, self._row + 1
        if kind == "spawning":
            return self._state.spawning_biomass[: self._history + years].copy()
        eras = (
            (true.past_rates, true.replayed.numbers[:-1]),
            (true.rates, self._state.numbers[:years]),
        )
        parts = []
        for rates, numbers in eras:
            rows = np.arange(len(numbers))
            biomass = numbers * rates.weight.take(rows, axis=0, mode="clip")
            if kind == "vulnerable":
                joint = (true.stock.f_share[:, None] * rates.selectivity).sum(axis=1)
                biomass *= joint.take(rows, axis=0, mode="clip")
            parts.append(biomass.sum(axis=1))
        return np.concatenate(parts)

    def _forecast(self) -> Forecast:
        true, rates, numbers = self._true, self._rates, self._state.numbers[self._row].copy()
        selectivity, weight = as_one_fleet(
            true.stock.f_share, self._now(rates.selectivity), self._now(rates.catch_weight)
        )
        as_one = AgeForecast(
            numbers=numbers,
            natural_mortality=self._now(rates.m).copy(),
            selectivity=selectivity,
            weight=weight,
            equilibrium=true.reference_points.equilibrium,
        )
        if not true.fishing.shares_of_catch:
            return as_one
        now = Rates(*(self._now(each)[None].copy() for each in rates))
        return AllocatedForecast(as_one, now, true.fishing, true.reference)
