"""An age-structured stock's history, lived through from its first year."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mse.arrays import Floats, Ints
from mse.ceilings import HIGHEST_F
from mse.contracts.fitted_stock import AgeStructuredStock, History
from operating_models.dynamics.age_years import Fishing, Rates, State, first_state, passage
from operating_models.dynamics.schedules import breeding_of, past_rates


def replay(
    stock: AgeStructuredStock,
    rates: Rates,
    amounts: Floats,
    *,
    by_effort: bool = False,
    max_f: float = HIGHEST_F,
) -> State:
    """Under each fleet's catch or F, [year, fleet], with the deviations of the stock's history."""
    return replayer(stock, rates, amounts, by_effort=by_effort, max_f=max_f)(1.0)


def replayer(
    stock: AgeStructuredStock,
    rates: Rates,
    amounts: Floats,
    *,
    by_effort: bool = False,
    max_f: float = HIGHEST_F,
) -> Callable[[float], State]:
    """`replay` for any multiple of the amounts. Each call overwrites the state of the last."""
    years, fleets = amounts.shape
    state = first_state(stock.initial_numbers, years, fleets, np.empty(0))
    state.spawning_biomass[0] = (state.numbers[0] * rates.fecundity[0]).sum()
    total = amounts.sum(axis=1)
    shares = np.full((years, fleets), 1 / fleets)
    np.divide(amounts, total[:, None], out=shares, where=total[:, None] > 0)
    fishing = Fishing(shares, not by_effort, by_effort, stock.catch_equation == "pope", max_f)
    breeding = breeding_of(stock, np.append(stock.history.recruitment_deviation, 0.0))
    pass_years = passage(rates, breeding, fishing, state)

    def at(multiple: float) -> State:
        np.multiply(total, multiple, out=state.amount)
        pass_years(0, years)
        return state

    return at


def unlived(years: Ints, deviations: Floats, deviation_sd: float) -> History:
    """A history that has only its luck, for `lived` to fill in."""
    unknown = np.full(len(years), np.nan)
    return History(
        years=years,
        spawning_biomass=unknown,
        recruitment=unknown,
        recruitment_deviation=deviations,
        catch=unknown,
        fishing_mortality=unknown,
        deviation_sd=deviation_sd,
    )


def lived(
    stock: AgeStructuredStock, amounts: Floats, *, by_effort: bool = False, max_f: float = HIGHEST_F
) -> AgeStructuredStock:
    """The stock with the history and the final numbers that its first numbers lead to."""
    state = replay(stock, past_rates(stock), amounts, by_effort=by_effort, max_f=max_f)
    f = state.f.sum(axis=1)
    return replace(
        stock,
        numbers=state.numbers[-1].reshape(stock.initial_numbers.shape),
        f_share=state.f[f > 0][-1] / f[f > 0][-1] if f.any() else stock.f_share,
        past_catch=state.catch,
        history=replace(
            stock.history,
            spawning_biomass=state.spawning_biomass[:-1],
            recruitment=state.numbers[:-1, 0] * stock.biology.sexes,
            catch=state.catch.sum(axis=1),
            fishing_mortality=f,
        ),
    )
