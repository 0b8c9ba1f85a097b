"""An age-structured stock from its life history, and a catch history or a target depletion."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, InstanceOf, TypeAdapter, model_validator

from mse.arrays import Floats
from mse.ceilings import PLAUSIBLE_F
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.population.equilibrium import CatchEquation
from mse.population.life_history import Biology
from mse.population.stock_recruit import BevertonHolt, Ricker
from mse.settings import LogSd, MaxF, NonNegative, Number, Positive, Settings, Span, Whole
from mse.streams import Streams
from operating_models.dynamics.age_years import Rates, State
from operating_models.dynamics.outlook import Eras
from operating_models.dynamics.reference_points import SteadyStock, survivors
from operating_models.dynamics.replay import continued, lived, replayer, unlived
from operating_models.dynamics.schedules import breeding_of, past_rates, past_schedules, rates_of
from operating_models.recruitment.contract import Recruitment
from operating_models.selectivity import Selectivity, at_age, formula_of
from operating_models.stated.contract import MOST_YEARS, Stated, Unreachable
from operating_models.stated.past import effort_by_year, past_luck, reach, require_two

Rate = Annotated[Number, Field(ge=0.001, le=5)]


_NUMBER: TypeAdapter[float] = TypeAdapter(Rate)
_LIST = TypeAdapter(tuple[Rate, ...])


def _number_or_list(given: Any) -> Any:
    form = _LIST if isinstance(given, list | tuple | np.ndarray) else _NUMBER
    return form.validate_python(given)


Mortality = Annotated[Rate | tuple[Rate, ...], BeforeValidator(_number_or_list)]


class Fleet(Settings):
    """One fleet of a stated stock."""

    selectivity: Selectivity = "mature"
    """A curve, a list by age, or "mature"."""
    effort_share: Positive = 1.0
    """Its F in the history relative to the other fleets', where no table gives their catch."""


class StatedAgeStructured(Stated):
    """Unfished in its first year. Give two of its size (`b0` or `r0`), `depletion` and a catch."""

    kind: Literal["age_structured"] = "age_structured"
    natural_mortality: Mortality
    """A number, or a list by age."""
    male_natural_mortality: Mortality | None = None
    """For a stock with two sexes, if not that of the females."""
    steepness: Annotated[Number, Field(gt=0.2, le=100)]
    """Recruitment at a fifth of B0, over R0. Only a Ricker curve's can be above 1."""
    stock_recruit: Literal["beverton_holt", "ricker"] = "beverton_holt"
    """The curve."""
    b0: Annotated[Number, Field(ge=1e-6, le=1e15)] | None = None
    """Unfished female spawning biomass, in tonnes, at the first year's weights."""
    r0: Annotated[Number, Field(ge=1e-6, le=1e15)] | None = None
    """Unfished recruits, in thousands."""
    depletion: Annotated[Positive, Field(le=10)] | None = None
    """Spawning biomass over B0 at the start of the projection, both at the future's weights."""
    effort: tuple[NonNegative, ...] = Field(default=(0.0, 1.0, 1.0), min_length=1)
    """Without a catch, the shape of F: points spread evenly over the history, joined by lines."""
    recruitment_sd: LogSd | None = None
    """Of the log deviations; by default, that of those which `recruitment` gave the history."""
    recruitment: InstanceOf[Recruitment] | None = None
    """The process of the history; by default lognormal. The operating model gives the future's."""
    unfished_years: Annotated[Whole, Field(le=MOST_YEARS)] = 0
    """Years before the history in which recruitment varied, and nothing was caught. With none, the
    first year is in equilibrium."""
    fleets: dict[str, Fleet] = Field(default_factory=dict)
    """By name. By default each fleet selects the mature fish."""
    catch_equation: CatchEquation = "baranov"
    """Under "pope" fishing rates are exploitation rates."""
    max_f: MaxF = PLAUSIBLE_F
    """A history that needs a higher fishing mortality is drawn again."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.b0 is not None and self.r0 is not None:
            raise ValueError("give b0 or r0, not both")
        if self.stock_recruit == "beverton_holt" and self.steepness > 1:
            raise ValueError(f"steepness is {self.steepness:g}, but Beverton-Holt's is at most 1")
        if self.recruitment is None and self.recruitment_sd is None:
            raise ValueError("give recruitment_sd, which may be 0, or a recruitment process")
        if not any(self.effort):
            raise ValueError("effort must be above zero at some point")
        return self

    @property
    def fleet_names(self) -> tuple[str, ...]:
        """Where no table of catch gives them."""
        return tuple(self.fleets) or ("fishery",)

    def stock(
        self, known: Observations, luck: Streams, weight_years: Span | None = None, /
    ) -> AgeStructuredStock:
        """The stock with a history, given its years, its biology and any catch."""
        has_catch, size = not np.isnan(known.catch).any(), self.b0 or self.r0
        require_two(
            {"a size (b0 or r0)": size, "depletion": self.depletion, "data.catch": has_catch}
        )
        unit = self._one_recruit(known, luck)
        r0 = self.r0 or (self.b0 or 1.0) / unit.stock_recruit.b0
        if not has_catch:
            return self._fished_down(_scaled(unit, r0), weight_years)
        if self.depletion is not None:
            r0 = self._size_that_leaves(unit, known.catch, weight_years)
        stock = lived(_scaled(unit, r0), known.catch, max_f=self.max_f)
        if (short := stock.history.catch < known.total_catch * (1 - 1e-9)).any():
            goal = "" if size else f"be at a depletion of {self.depletion:.3g} and also "
            raise Unreachable(
                f"a stock with a B0 of {stock.stock_recruit.b0:,.0f} t cannot {goal}supply the "
                f"catch of {known.years[short][0]} within max_f = {self.max_f:g}"
            )
        return stock

    def _one_recruit(self, known: Observations, luck: Streams) -> AgeStructuredStock:
        """The stock with an R0 of one, before its history."""
        if (biology := known.biology) is None:
            raise InputError("an age-structured stock needs a [biology] table")
        if self.fleets and set(self.fleets) != set(known.fleets):
            raise InputError(
                f"stated.fleets has {', '.join(self.fleets)}, but must have the fleets of the "
                f"catch: {', '.join(known.fleets)}"
            )
        fleets = {name: self.fleets.get(name, Fleet()) for name in known.fleets}
        shares = np.array([fleet.effort_share for fleet in fleets.values()])
        m = self._mortality(biology)
        numbers = survivors(np.exp(-m))
        b0 = float((numbers * biology.fecundity(biology.weight_in(known.years[0]))).sum())
        curve = Ricker if self.stock_recruit == "ricker" else BevertonHolt
        selectivity = [
            at_age(fleet.selectivity, biology, f"stated.fleets.{name}.selectivity")
            for name, fleet in fleets.items()
        ]
        if (first := int(known.years[0]) - self.unfished_years) < 0:
            raise InputError(f"stated.unfished_years: give at most {known.years[0]}")
        years = np.arange(first, known.advice_year)
        stock = AgeStructuredStock(
            biology=biology,
            natural_mortality=m,
            selectivity=np.array(selectivity),
            f_share=shares / shares.sum(),
            stock_recruit=curve(r0=1.0, b0=b0, steepness=self.steepness),
            initial_numbers=numbers,
            numbers=numbers,
            history=past_luck(self.recruitment, self.recruitment_sd, years, luck),
            indices={},
            ages={},
            catch_equation=self.catch_equation,
            selectivity_formulas=tuple(formula_of(f.selectivity, biology) for f in fleets.values()),
        )
        return _after_unfished_years(stock, self.unfished_years) if self.unfished_years else stock

    def _mortality(self, biology: Biology) -> Floats:
        if self.male_natural_mortality is not None and biology.sexes == 1:
            raise InputError(
                "stated.male_natural_mortality needs two sexes: give biology.weight = "
                "{ female = ..., male = ... }"
            )
        by_sex = {"natural_mortality": self.natural_mortality}
        if biology.sexes == 2:
            by_sex["male_natural_mortality"] = self.male_natural_mortality or self.natural_mortality
        for name, m in by_sex.items():
            if isinstance(m, tuple) and len(m) != len(biology.ages):
                raise InputError(
                    f"stated.{name} has {len(m)} values, but ages {biology.ages[0]} to "
                    f"{biology.ages[-1]} need {len(biology.ages)}"
                )
        return np.array([np.broadcast_to(m, len(biology.ages)) for m in by_sex.values()], float)

    def _fished_down(
        self, stock: AgeStructuredStock, weight_years: Span | None
    ) -> AgeStructuredStock:
        """By the level of effort that reaches the depletion."""
        rates, years = past_rates(stock), len(stock.history.years)
        effort = effort_by_year(self.effort, years)[:, None] * stock.f_share
        highest = -math.expm1(-self.max_f) if self.catch_equation == "pope" else self.max_f
        level = self._reach(
            replayer(stock, rates, effort, by_effort=True),
            _depletion_of(stock, rates, weight_years),
            (0.0, highest),
            f"no fishing to max_f = {self.max_f:g}",
        )
        return lived(stock, level * effort, by_effort=True)

    def _size_that_leaves(
        self, unit: AgeStructuredStock, catch: Floats, weight_years: Span | None
    ) -> float:
        """R0. Only catch over size matters, so the search scales the catch."""
        if not catch.any():
            raise InputError("stated.depletion: the catch is all zero, so give b0 or r0 instead")
        rates, b0 = past_rates(unit), unit.stock_recruit.b0
        typical, history = (
            math.log(catch.sum() / b0),
            replayer(unit, rates, catch, max_f=self.max_f),
        )
        log_r0 = self._reach(
            lambda x: history(math.exp(-x)),
            _depletion_of(unit, rates, weight_years),
            (typical + 14, typical - 14),
            "the largest stock to the smallest",
        )
        return math.exp(log_r0)

    def _reach(
        self,
        history: Callable[[float], State],
        depletion: Callable[[State], float],
        ends: tuple[float, float],
        span: str,
    ) -> float:
        return reach(lambda x: depletion(history(x)), self.depletion or 0.0, ends, span)


def _depletion_of(
    stock: AgeStructuredStock, past: Rates, weight_years: Span | None
) -> Callable[[State], float]:
    """At the end of a history, as rules and metrics will see it: at the future's weights."""
    if (past.fecundity == past.fecundity[0]).all():
        return lambda state: state.spawning_biomass.item(-1) / stock.stock_recruit.b0
    future = rates_of(stock, Eras(stock, past_schedules(stock), weight_years).steady)
    if not (b0 := SteadyStock(stock, future, None).equilibrium(0.0).b0) > 0:
        raise Unreachable(
            "the stock cannot replace itself at the future's weights, so it has no B0 to be at a "
            "depletion of; give it a higher steepness"
        )
    breeding = breeding_of(stock, np.zeros(1))

    def depletion(state: State) -> float:
        before = state.spawning_biomass[:-1]
        start = continued(state.numbers[-1], before, state.survival[-1], future, breeding, 0)
        return start.spawning_biomass.item(-1) / b0

    return depletion


def _after_unfished_years(stock: AgeStructuredStock, count: int) -> AgeStructuredStock:
    """The same stock, with a history that begins that much later. They have its first weights."""
    history, biology = stock.history, stock.biology
    luck, sd = history.recruitment_deviation, history.deviation_sd
    earlier = replace(
        stock,
        history=unlived(history.years[:count], luck[:count], sd),
        biology=replace(biology, weight=biology.weight_in(history.years[count : count + 1])),
    )
    numbers = lived(earlier, np.zeros((count, len(stock.f_share))), by_effort=True).numbers.copy()
    numbers[:, 0] *= math.exp(luck[count])
    later = unlived(history.years[count:], luck[count:], sd)
    return replace(stock, initial_numbers=numbers, numbers=numbers, history=later)


def _scaled(unit: AgeStructuredStock, r0: float) -> AgeStructuredStock:
    curve = replace(unit.stock_recruit, r0=r0, b0=r0 * unit.stock_recruit.b0)
    return replace(unit, stock_recruit=curve, initial_numbers=r0 * unit.initial_numbers)
