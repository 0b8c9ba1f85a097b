"""The history of a stated age-structured stock, under a catch, an F or a shape of effort."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.errors import InputError
from mse.population.stock_recruit import StockRecruit
from mse.settings import Span
from mse.streams import Streams
from operating_models.dynamics.age_years import Rates, State
from operating_models.dynamics.outlook import Eras, survival_noise
from operating_models.dynamics.reference_points import SteadyStock
from operating_models.dynamics.replay import continued, replayer, unlived, with_history
from operating_models.dynamics.schedules import (
    directed,
    fixed_f,
    past_rates,
    past_schedules,
    rates_of,
    reproduction_of,
)
from operating_models.stated.contract import Unreachable
from operating_models.stated.past import reach


@dataclass(frozen=True)
class AgeHistory:
    """The ways to give a past to a stock that has its luck, and an R0 of one.

    Amounts are [year, fleet], and zero for a bycatch fleet.
    """

    unit: AgeStructuredStock
    luck: Streams
    max_f: float
    depletion: float | None
    weight_years: Span | None

    def of_effort(self, effort: Floats, r0: float) -> AgeStructuredStock:
        """At the multiple of these rates, whose sum has a peak of one, that gives the depletion."""
        stock = _scaled(self.unit, r0)
        rates = past_rates(stock)
        return self._lived(stock, rates, self._depleting(stock, rates, effort) * effort)

    def of_f(self, f: Floats, r0: float) -> AgeStructuredStock:
        """At these rates, or at the multiple of them that gives the depletion."""
        stock, summed = _scaled(self.unit, r0), f.sum(axis=1)
        rates = past_rates(stock)
        if self.depletion is not None:
            if not summed.any():
                raise InputError("stated.depletion: F is all zero, so leave the depletion out")
            f = f / summed.max() * self._depleting(stock, rates, f / summed.max())
        elif summed.max() > self._highest:
            raise Unreachable(
                f"the stated F of {stock.history.years[summed.argmax()]} is {summed.max():.3g} "
                f"summed over the fleets, but max_f = {self.max_f:g} allows {self._highest:.3g}"
            )
        return replace(self._lived(stock, rates, f), past_f=f + fixed_f(stock))

    def of_catch(self, catch: Floats, r0: float | None) -> AgeStructuredStock:
        """At a size, or at the one that leaves the depletion. A catch in numbers is thousands."""
        stock = _scaled(self.unit, r0 or self._size_that_leaves(catch))
        rates = _as_reported(stock)
        state = self._replayer(stock, rates, catch, by_effort=False)(1.0)
        if (short := state.catch.sum(axis=1) < catch.sum(axis=1) * (1 - 1e-9)).any():
            goal = "" if r0 else f"be at a depletion of {self.depletion:.3g} and also "
            raise Unreachable(
                f"a stock with a B0 of {stock.stock_recruit.b0:,.0f} t cannot {goal}supply the "
                f"catch of {stock.history.years[short][0]} within max_f = {self.max_f:g}"
            )
        if stock.in_numbers:
            return self._lived(stock, past_rates(stock), state.f * directed(stock))
        return _with_state(stock, rates, state)

    @property
    def _highest(self) -> float:
        return -math.expm1(-self.max_f) if self.unit.catch_equation == "pope" else self.max_f

    def _replayer(
        self, stock: AgeStructuredStock, rates: Rates, amounts: Floats, *, by_effort: bool = True
    ) -> Callable[[float], State]:
        noise = survival_noise(stock, _years_of(stock), self.luck)
        amounts = amounts + fixed_f(stock) if by_effort else amounts
        return replayer(
            stock, rates, amounts, by_effort=by_effort, max_f=self.max_f, survival_noise=noise
        )

    def _lived(self, stock: AgeStructuredStock, rates: Rates, f: Floats) -> AgeStructuredStock:
        return _with_state(stock, rates, self._replayer(stock, rates, f)(1.0))

    def _depleting(self, stock: AgeStructuredStock, rates: Rates, effort: Floats) -> float:
        history, depletion = self._replayer(stock, rates, effort), self._depletion_of(stock, rates)
        ends, span = (0.0, self._highest), f"no fishing to max_f = {self.max_f:g}"
        return reach(lambda level: depletion(history(level)), self.depletion or 0.0, ends, span)

    def _size_that_leaves(self, catch: Floats) -> float:
        """R0. Only catch over size matters, so the search scales the catch."""
        if not catch.any():
            raise InputError("stated.depletion: the catch is all zero, so give b0 or r0 instead")
        unit, rates = self.unit, _as_reported(self.unit)
        history = self._replayer(unit, rates, catch, by_effort=False)
        depletion = self._depletion_of(unit, rates)
        # B0 gives the scale of a catch only where it is a weight.
        size = unit.stock_recruit.b0 if unit.fecundity is None else unit.biology.weight.mean()
        typical = math.log(catch.sum() / size)
        log_r0 = reach(
            lambda x: depletion(history(math.exp(-x))),
            self.depletion or 0.0,
            (typical + 14, typical - 14),
            "the largest stock to the smallest",
        )
        return math.exp(log_r0)

    def _depletion_of(self, stock: AgeStructuredStock, past: Rates) -> Callable[[State], float]:
        """At the end of a history, as rules will see it: at the future's weights and curve."""
        if (past.fecundity == past.fecundity[0]).all() and not stock.past_stock_recruit:
            return lambda state: state.spawning_biomass.item(-1) / stock.stock_recruit.b0
        future = rates_of(stock, Eras(stock, past_schedules(stock), self.weight_years).steady)
        if not (b0 := SteadyStock(stock, future, None).equilibrium(0.0).b0) > 0:
            raise Unreachable(
                "the stock cannot replace itself at the future's weights, so it has no B0 to be at "
                "a depletion of; give it a higher steepness"
            )
        reproduction = reproduction_of(stock, np.zeros(1))

        def depletion(state: State) -> float:
            before = state.spawning_biomass[:-1]
            start = continued(
                state.numbers[-1], before, state.survival[-1], future, reproduction, 0
            )
            return start.spawning_biomass.item(-1) / b0

        return depletion


def after_unfished_years(
    stock: AgeStructuredStock, count: int, luck: Streams
) -> AgeStructuredStock:
    """The same stock, with a history that begins that much later.

    Those years have the weights and the regime of the first one that is left.
    """
    if not count:
        return stock
    history, biology = stock.history, stock.biology
    deviations, sd = history.recruitment_deviation, history.deviation_sd
    earlier = replace(
        stock,
        history=unlived(history.years[:count], deviations[:count], sd),
        biology=replace(biology, weight=biology.weight_in(history.years[count : count + 1])),
        fecundity=None if stock.fecundity is None else stock.fecundity[:1],
        past_stock_recruit=stock.past_stock_recruit and stock.past_stock_recruit[:1],
    )
    none = np.zeros((count, len(stock.f_share)))
    noise = survival_noise(earlier, _years_of(earlier), luck)
    state = replayer(earlier, past_rates(earlier), none, by_effort=True, survival_noise=noise)(1.0)
    numbers = state.numbers[-1].reshape(stock.numbers.shape).copy()
    numbers[:, 0] *= math.exp(deviations[count])
    later = unlived(history.years[count:], deviations[count:], sd)
    return replace(stock, initial_numbers=numbers, numbers=numbers, history=later)


def _years_of(stock: AgeStructuredStock) -> range:
    return range(int(stock.history.years[0]), int(stock.history.years[-1]) + 1)


def _with_state(stock: AgeStructuredStock, rates: Rates, state: State) -> AgeStructuredStock:
    """A history with noise in survival cannot be replayed, so it keeps its numbers."""
    lived = with_history(stock, rates, state)
    if not stock.survival_sd:
        return lived
    numbers = state.numbers[:-1].reshape(-1, *stock.numbers.shape)
    return replace(lived, past_numbers=numbers, past_f=state.f)


def _as_reported(stock: AgeStructuredStock) -> Rates:
    """The past's rates, where each fish of a fleet that reports numbers counts as one."""
    if not stock.in_numbers:
        return past_rates(stock)
    past = past_schedules(stock)
    counts = np.isin(np.arange(len(stock.f_share)), stock.in_numbers)[:, None, None]
    past = past._replace(catch_weight=np.where(counts, 1.0, past.catch_weight))
    if past.discard_weight is not None:
        past = past._replace(discard_weight=np.where(counts, 1.0, past.discard_weight))
    return rates_of(stock, past)


def _scaled(unit: AgeStructuredStock, r0: float) -> AgeStructuredStock:
    def scaled(curve: StockRecruit) -> StockRecruit:
        return replace(curve, r0=r0 * curve.r0, b0=r0 * curve.b0)

    past = unit.past_stock_recruit
    return replace(
        unit,
        stock_recruit=scaled(unit.stock_recruit),
        past_stock_recruit=past and tuple(map(scaled, past)),
        initial_numbers=r0 * unit.initial_numbers,
    )
