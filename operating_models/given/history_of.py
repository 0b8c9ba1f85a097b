"""Any stock with ages in the form of a given history, which other programs can take."""

import numpy as np

from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.given_history import GivenHistory, GivenIndex, Reported
from mse.contracts.observations import Observations
from mse.contracts.schedules import Outlook
from operating_models.dynamics.age_year import AgeYear
from operating_models.dynamics.outlook import Eras
from operating_models.dynamics.replay import past_of
from operating_models.dynamics.schedules import past_schedules, rates_of


def history_of(stock: AgeStructuredStock, observations: Observations) -> GivenHistory:
    """One draw, with those of the observations that it knows how to carry on."""
    history, schedules = stock.history, past_schedules(stock)
    rates = rates_of(stock, schedules)
    catch = observations.catch if stock.past_catch is None else stock.past_catch
    state, _ = past_of(stock, rates, catch)
    indices = {}
    for name, index in observations.indices.items():
        if process := stock.indices.get(name):
            years = (
                AgeYear(observations.fleets, schedules, rates, state, y)
                for y in index.years - history.years[0]
            )
            seen = np.array([year.surveyed_biomass(process) for year in years])
            q = process.catchability * (1 + process.creep) ** (index.years - history.years[-1])
            indices[name] = GivenIndex(observed=index, process=process, expected=q * seen)
    future = stock.future or Outlook(
        schedules=Eras(stock, schedules, None).steady,
        f_share=stock.f_share[None],
        stock_recruit=stock.stock_recruit,
    )
    return GivenHistory(
        years=history.years,
        ages=stock.biology.ages,
        fleets=observations.fleets,
        numbers=state.numbers.reshape(-1, *stock.numbers.shape),
        f=state.f,
        schedules=schedules,
        stock_recruit=stock.stock_recruit,
        past_stock_recruit=stock.past_stock_recruit,
        recruitment_sd=history.deviation_sd,
        recruitment_autocorrelation=history.future_autocorrelation,
        survival_sd=stock.survival_sd,
        survival_gives=stock.survival_gives,
        spawning_time=stock.spawning_time,
        f_before_spawning=stock.past_f_before_spawning,
        fecundity_power=stock.fecundity_power,
        female_fraction=stock.female_fraction,
        catch_equation=stock.catch_equation,
        catch_counts=stock.catch_counts,
        fishing_rate=stock.fishing_rate,
        bycatch_f=stock.bycatch_f,
        in_numbers=tuple(observations.fleets[each] for each in stock.in_numbers),
        unfished_numbers=(
            stock.initial_numbers if stock.initial_unfished is None else stock.initial_unfished
        ),
        future=future,
        benchmark=stock.benchmark,
        indices=indices,
        age_samples={
            k: (v, stock.ages[k]) for k, v in observations.ages.items() if k in stock.ages
        },
        lengths=stock.lengths,
        length_samples={
            name: (samples, stock.length_samples[name])
            for name, samples in observations.lengths.items()
            if name in stock.length_samples
        },
        reported=Reported(spawning_biomass=history.spawning_biomass),
    )
