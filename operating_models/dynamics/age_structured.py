"""An age-structured stock with a plus group, fished by Baranov's equation or Pope's."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate, Forecast
from mse.contracts.fitted_stock import AgeStructuredStock, IndexProcess
from mse.contracts.world import Outcome
from mse.errors import NoReferencePointError
from mse.population.equilibrium import f_of_equal_spr, selectivity_of
from mse.population.forecast import AgeForecast
from mse.population.life_history import Biology
from mse.streams import Streams
from operating_models.dynamics.age_year import AgeYear
from operating_models.dynamics.age_years import NO_NOISE, Fishing, Rates, State, year_stepper
from operating_models.dynamics.allocated_forecast import AllocatedForecast
from operating_models.dynamics.contract import BiomassKind
from operating_models.dynamics.fishing_rate import at_rate_of_one, fishing_rate
from operating_models.dynamics.outlook import Eras, as_in_future, survival_noise
from operating_models.dynamics.reference_points import (
    ReferencePoints,
    SteadyStock,
    as_one_fleet,
    bycatch_of,
    survivors,
)
from operating_models.dynamics.replay import continued, past_of, replayer
from operating_models.dynamics.schedules import (
    fixed_f,
    in_rows,
    past_schedules,
    rates_of,
    reproduction_of,
    with_bycatch,
)
from operating_models.model import OperatingModel

_MOST_SWEEPS = 200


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
        self._eras = eras = Eras(stock, past_schedules(stock), model.weight_years)
        needed = range(years.start, max([years.stop, *(model.reference_years or ())]) + 1)
        self.schedules = eras.projected(model.resampled_years, model.changes, needed, luck)
        self.rates = rates_of(stock, self.schedules)
        noise = survival_noise(stock, years, luck)
        self.reproduction = reproduction_of(stock, deviations, model.depensation, noise)
        self._allocation = model.shares_of_catch()
        shares = stock.future.f_share if stock.future else stock.f_share[None]
        self.fishing = Fishing(
            shares=np.array(
                shares if self._allocation is None else [self._allocation], float, order="C"
            ),
            shares_of_catch=self._allocation is not None,
            by_effort=False,
            pope=stock.catch_equation == "pope",
            max_f=float(model.max_f),
        )

    def future(self) -> "AgeDynamics":
        """The stock at the end of the history, untouched by any procedure."""
        stock = self.stock
        # Only a stock that spawns late reads it, and the others need no replay.
        survival = self.replayed.survival[-1] if stock.spawning_time else np.empty(0)
        state = self._continued(stock.numbers, stock.history.spawning_biomass, survival)
        return AgeDynamics(self, state)

    def past(self, year: int, /) -> AgeYear:
        """A year of the history."""
        row = year - int(self.stock.history.years[0])
        return AgeYear(self.fleets, self._eras.past, self.past_rates, self.replayed, row)

    def surveyed_in(self, process: IndexProcess, years: Sequence[int], /) -> list[float]:
        """What an index sees in some years of the history. Only a fleet's gear differs in them."""
        if process.fleet:
            return [self.past(year).surveyed_biomass(process) for year in years]
        first = int(self.stock.history.years[0])
        return self.past(first).surveyed_in(process, [year - first for year in years])

    def regearing(self, process: IndexProcess, /) -> float:
        """What a CPUE would have seen in the last year with the future's gear, over what it saw."""
        resampled = self._model.resampled_years
        if not (process.fleet and (self.stock.future or resampled.selectivity)):
            return 1.0
        usual, row = self._eras.usual(resampled), len(self.catch) - 1
        gear = usual._replace(landed=None if usual.landed is None else usual.landed[:1])
        rates = self.past_rates._replace(selectivity=rates_of(self.stock, usual).selectivity[:1])
        then = self.past(self._years.start - 1).surveyed_biomass(process)
        now = AgeYear(self.fleets, gear, rates, self.replayed, row).surveyed_biomass(process)
        return now / then if now and then else 1.0

    def biology(self, advice_year: int, /) -> Biology:
        """The real weights, and then the future's, which are measured without error."""
        elapsed = advice_year - self._years.start
        if elapsed == 0:
            return self.stock.biology
        return self._measured(elapsed) if len(self.rates.weight) > 1 else self._steady_biology

    @cached_property
    def past_rates(self) -> Rates:
        """From the first year of the history."""
        return rates_of(self.stock, self._eras.past)

    @property
    def replayed(self) -> State:
        """Every year of the history."""
        return self._past[0]

    @cached_property
    def _past(self) -> tuple[State, Floats]:
        return past_of(self.stock, self.past_rates, self.catch)

    @cached_property
    def dynamic_b0(self) -> list[float]:
        """In each projected year, had there never been any fishing."""
        stock, none = self.stock, np.zeros(self.catch.shape)
        noise = NO_NOISE if stock.past_numbers is None else self._past[1]
        if stock.initial_unfished is not None:
            stock = replace(stock, initial_numbers=stock.initial_unfished)
        past = replayer(stock, self.past_rates, none, by_effort=True, survival_noise=noise)(1.0)
        state = self._continued(past.numbers[-1], past.spawning_biomass[:-1], past.survival[-1])
        closed = self.fishing._replace(by_effort=True)
        year_stepper(self.rates, self.reproduction, closed, state)(0, len(self._years))
        return state.spawning_biomass[len(self.catch) :].tolist()

    @cached_property
    def reference(self) -> SteadyStock:
        """The stock under the rates of its reference points."""
        resampled = self._model.resampled_years
        if span := self._model.reference_years:
            stock = as_in_future(self.stock)
            schedules = self._eras.mean_over(span, self.schedules, resampled)
        else:
            stock, schedules = self._eras.reference(resampled)
        return SteadyStock(stock, rates_of(stock, schedules), self._allocation)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """From this replicate's own parameters. A stock that has none is refused."""
        try:
            return self.reference.reference_points(self._model.depensation)
        except NoReferencePointError as error:
            field = "reference_years" if self._model.reference_years else "weight_years"
            span, last = getattr(self._model, field), self._years.start - 1
            rates = f"{field} = {list(span)}" if span else f"{last}, the last year of the history"
            if not span and self._model.resampled_years.model_fields_set:
                rates = "resampled_years"
            elif not span and (self.stock.benchmark or self.stock.future):
                rates = "its assessment's reference points"
            raise NoReferencePointError(
                f"at the rates of {rates}, {error}, so it has no B0, BMSY or FMSY to measure its "
                "status against. Give reference_years in which it can, such as "
                f"[{(first := self.stock.history.years[0])}, {first}], or a higher steepness"
            ) from None

    @property
    def status_points(self) -> Mapping[str, float]:
        """B0, BMSY, FMSY and MSY."""
        return dict(zip(("b0", "bmsy", "fmsy", "msy"), self.reference_points[:4], strict=True))

    @property
    def first_b0(self) -> float:
        """The one that the stock-recruit curve was made with."""
        return self.stock.stock_recruit.b0

    @property
    def highest_f(self) -> float:
        """Under Pope's approximation the limit is on the most selected age."""
        if not self.fishing.pope:
            if self.stock.fishing_rate == "summed":
                return self.fishing.max_f
            return self.fishing.max_f / float(
                self.reference.shares(self.reference_points.fmsy).sum()
            )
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
        spawners = survivors(survival) * survival**self.stock.spawning_time
        spawning = spawners * rates.fecundity.reshape(survival.shape)
        ages = biology.ages + np.zeros_like(survival)
        ages[:, -1] += survival[:, -1] / (1 - survival[:, -1])
        return float((ages * spawning).sum() / spawning.sum())

    @property
    def values(self) -> Mapping[str, float]:
        """Where M varies with age, it is the mean over the mature ages."""
        stock, curve = self.stock, self.stock.stock_recruit
        m = np.average(stock.natural_mortality, axis=1, weights=stock.biology.maturity).tolist()
        return {
            **self.status_points,
            **dict(zip(("natural_mortality", "male_natural_mortality"), m, strict=False)),
            "steepness": curve.steepness,
            "r0": curve.r0,
            "log_r0": math.log(curve.r0),
            "recruitment_sd": stock.history.deviation_sd,
            **stock.parameters,
        }

    def _continued(self, numbers: Floats, earlier_spawning: Floats, survival: Floats) -> State:
        years = len(self._years)
        return continued(numbers, earlier_spawning, survival, self.rates, self.reproduction, years)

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


class AgeDynamics(AgeYear):
    """The `Dynamics` of one procedure."""

    def __init__(self, true: TrueAgeStock, state: State) -> None:
        super().__init__(true.fleets, true.schedules, true.rates, state, 0)
        self._true, self._history = true, len(true.catch)
        self._fished_rates = with_bycatch(true.stock, true.rates)
        self._pass_years = year_stepper(self._fished_rates, true.reproduction, true.fishing, state)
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
        state, row, stock, reproduction = (
            self._state,
            self._row,
            self._true.stock,
            self._true.reproduction,
        )
        if stock.bycatch_f is None:
            state.amount[row] = catch
            taken, f = self._pass_years(row, row + 1)
        else:
            taken, f = self._fish_beside_bycatch(catch)
        if stock.fishing_rate != "summed":
            f = float(fishing_rate(stock, state.f[row], self._now(self._rates.selectivity)))
        spawning, self._last_f = state.spawning_biomass.item(self._history + row), f
        recruits = state.numbers.item(row, 0) / reproduction.female_share
        outcome = Outcome(spawning, recruits, reproduction.deviations.item(row), taken, f)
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
            biomass = numbers * in_rows(rates.weight, rows)
            if kind == "vulnerable":
                joint = (true.stock.f_share[:, None] * rates.selectivity).sum(axis=1)
                biomass *= in_rows(joint, rows)
            parts.append(biomass.sum(axis=1))
        return np.concatenate(parts)

    def _fish_beside_bycatch(self, catch: float) -> tuple[float, float]:
        """The fleets take what counted bycatch leaves of the catch, which they hardly move."""
        state, row, rates, fixed = self._state, self._row, self._rates, fixed_f(self._true.stock)
        counted = fixed[:, None] * self._now(rates.selectivity) * self._now(rates.catch_weight)
        expected = 0.0
        for _ in range(_MOST_SWEEPS):
            state.amount[row] = max(catch - expected, 0.0)
            taken, f = self._pass_years(row, row + 1)
            by_fleet = (counted * state.numbers[row] * state.exposure[row]).sum(axis=1)
            if math.isclose(bycatch := float(by_fleet.sum()), expected, rel_tol=1e-12):
                break
            expected = bycatch
        state.f[row] += fixed
        state.catch[row] += by_fleet
        return catch if math.isclose(taken + bycatch, catch) else taken + bycatch, f

    def _forecast(self) -> Forecast:
        true, rates, numbers = self._true, self._rates, self._state.numbers[self._row].copy()
        stock, by_fleet = true.stock, self._now(rates.selectivity)
        shares = stock.f_share if stock.future is None else self._now(stock.future.f_share)
        weights = self._now(rates.catch_weight)
        selectivity, weight = as_one_fleet(
            at_rate_of_one(stock, shares, by_fleet), by_fleet, weights
        )
        as_one = AgeForecast(
            numbers=numbers,
            natural_mortality=self._now(rates.m).copy(),
            selectivity=selectivity,
            weight=weight,
            equilibrium=true.reference_points.equilibrium,
            bycatch=bycatch_of(stock, by_fleet, weights),
        )
        if not true.fishing.shares_of_catch:
            return as_one
        now = Rates(*(self._now(each)[None].copy() for each in self._fished_rates))
        return AllocatedForecast(as_one, now, true.fishing, true.reference)
