"""An age-structured stock's history, lived through from its first year."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mse.arrays import Floats, Ints
from mse.ceilings import HIGHEST_F
from mse.contracts.fitted_stock import AgeStructuredStock, History
from operating_models.dynamics.age_years import (
    NO_NOISE,
    Fishing,
    Rates,
    Reproduction,
    State,
    first_state,
    spawn_and_recruit,
    without_recruits,
    year_stepper,
)
from operating_models.dynamics.fishing_rate import fishing_rate
from operating_models.dynamics.schedules import (
    directed,
    fixed_f,
    in_rows,
    past_rates,
    reproduction_of,
    with_bycatch,
)


def replay(
    stock: AgeStructuredStock,
    rates: Rates,
    amounts: Floats,
    *,
    by_effort: bool = False,
    max_f: float = HIGHEST_F,
) -> State:
    """Under each fleet's catch or F, [year, fleet], with the deviations of the stock's history.

    Beside a catch, a bycatch fleet has its fixed F. Beside F, it has what `amounts` gives it.
    """
    return replayer(stock, rates, amounts, by_effort=by_effort, max_f=max_f)(1.0)


def replayer(
    stock: AgeStructuredStock,
    rates: Rates,
    amounts: Floats,
    *,
    by_effort: bool = False,
    max_f: float = HIGHEST_F,
    survival_noise: Floats = NO_NOISE,
) -> Callable[[float], State]:
    """`replay` for any multiple of the amounts, but for those of bycatch fleets.

    Each call overwrites the state of the last.
    """
    years, fleets = amounts.shape
    state = first_state(stock.initial_numbers, years, fleets, np.empty(0))
    state.spawning_biomass[0] = (state.numbers[0] * rates.fecundity[0]).sum()
    bycatch = None
    if stock.bycatch_f is not None:
        bycatch = amounts * (1 - directed(stock)) if by_effort else fixed_f(stock)
        rates, amounts = with_bycatch(stock, rates, bycatch), amounts * directed(stock)
    total, fishing = fishing_of(stock, amounts, by_effort=by_effort, max_f=max_f)
    deviations = np.append(stock.history.recruitment_deviation, 0.0)
    reproduction = reproduction_of(stock, deviations, survival_noise=survival_noise, past=True)
    pass_years = year_stepper(rates, reproduction, fishing, state)

    def at(multiple: float) -> State:
        np.multiply(total, multiple, out=state.amount)
        pass_years(0, years)
        if bycatch is not None:
            state.f[:] += bycatch
            if stock.catch_counts == "with_bycatch":
                rows = np.arange(years)
                counted = in_rows(rates.selectivity, rows) * in_rows(rates.catch_weight, rows)
                exposed = (state.numbers[:-1] * state.exposure)[:, None]
                state.catch[:] += bycatch * (counted * exposed).sum(axis=2)
        return state

    return at


def fishing_of(
    stock: AgeStructuredStock, amounts: Floats, *, by_effort: bool, max_f: float = HIGHEST_F
) -> tuple[Floats, Fishing]:
    """Each year's total of the fleets' amounts, and how it is divided."""
    total, shares = amounts.sum(axis=1), np.full(amounts.shape, 1 / amounts.shape[1])
    np.divide(amounts, total[:, None], out=shares, where=total[:, None] > 0)
    return total, Fishing(shares, not by_effort, by_effort, stock.catch_equation == "pope", max_f)


def as_given(
    stock: AgeStructuredStock, rates: Rates, numbers: Floats, f: Floats
) -> tuple[State, Floats]:
    """Each year's own numbers under its F, and the survivors, [year, class], that each leaves.

    Without a row for the year after the history, that year has the survivors of the last.
    """
    years, fleets = f.shape
    numbers = numbers.reshape(len(numbers), -1)
    state = first_state(numbers[0], years, fleets, np.empty(0))
    state.amount[:], fishing = fishing_of(stock, f, by_effort=True)
    pass_years = year_stepper(rates, without_recruits(stock.biology.sexes, years), fishing, state)
    survivors = np.empty_like(state.survival)
    for y in range(years):
        pass_years(y, y + 1)
        survivors[y] = state.numbers[y + 1]
        if y + 1 < len(numbers):
            state.numbers[y + 1] = numbers[y + 1]
    spawners = state.numbers[:-1] * state.survival**stock.spawning_time
    if (share := stock.past_f_before_spawning) is not None:
        fishing_mortality = f[:, :, None] * in_rows(rates.selectivity, np.arange(years))
        later = in_rows(share, np.arange(years)).reshape(years, fleets, -1) - stock.spawning_time
        spawners *= np.exp(-(later * fishing_mortality).sum(axis=1))
    state.spawning_biomass[:-1] = (spawners * in_rows(rates.fecundity, np.arange(years))).sum(1)
    return state, survivors


def past_of(stock: AgeStructuredStock, rates: Rates, catch: Floats) -> tuple[State, Floats]:
    """The history, and the noise that its survival had.

    It is as given, or else replayed under its fishing rates, or else under its catch.
    """
    if stock.past_f is None:
        return replay(stock, rates, catch), NO_NOISE
    if stock.past_numbers is None:
        return replay(stock, rates, stock.past_f, by_effort=True), NO_NOISE
    numbers = np.concatenate([stock.past_numbers, stock.numbers[None]])
    state, survivors = as_given(stock, rates, numbers, stock.past_f)
    noise = np.divide(state.numbers[1:], survivors, np.ones_like(survivors), where=survivors > 0)
    return state, noise


def continued(
    numbers: Floats,
    earlier_spawning: Floats,
    last_survival: Floats,
    rates: Rates,
    reproduction: Reproduction,
    years: int,
) -> State:
    """Room for some years after a history, the first of them with its recruits."""
    state = first_state(numbers, years, rates.selectivity.shape[1], earlier_spawning)
    spawn_and_recruit(0, rates, reproduction, state, last_survival)
    return state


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
    rates = past_rates(stock)
    state = replay(stock, rates, amounts, by_effort=by_effort, max_f=max_f)
    stock = with_history(stock, rates, state)
    return replace(stock, past_f=state.f) if by_effort or stock.bycatch_f is not None else stock


def with_history(stock: AgeStructuredStock, rates: Rates, state: State) -> AgeStructuredStock:
    """The stock with the history, the final numbers and the last shares of F of a state."""
    f, selectivity = state.f * directed(stock), rates.selectivity
    fished = f[f.sum(axis=1) > 0]
    if len(selectivity) > 1:
        selectivity = in_rows(selectivity, np.arange(len(f)))
    return replace(
        stock,
        numbers=state.numbers[-1].reshape(stock.initial_numbers.shape),
        f_share=fished[-1] / fished[-1].sum() if len(fished) else stock.f_share,
        past_catch=state.catch,
        history=replace(
            stock.history,
            spawning_biomass=state.spawning_biomass[:-1],
            recruitment=state.numbers[:-1, :: len(stock.biology.ages)].sum(axis=1),
            catch=state.catch.sum(axis=1),
            fishing_mortality=fishing_rate(stock, f, selectivity),
        ),
    )
