"""One draw of an operating model: a stock with its past and its luck."""

import math
from collections.abc import Mapping
from copy import deepcopy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeStructuredStock, draw_for
from mse.contracts.observations import Observations
from mse.streams import Streams
from operating_models.dynamics.age_structured import TrueAgeStock
from operating_models.dynamics.as_asked import as_asked
from operating_models.dynamics.contract import BiomassKind, TrueStock
from operating_models.dynamics.production import TrueProductionStock
from operating_models.implementation import lognormal_factors
from operating_models.members import for_replicate
from operating_models.model import OperatingModel
from operating_models.recruitment.contract import draw
from operating_models.recruitment.lognormal import Lognormal
from operating_models.sampling.sources import Sources
from operating_models.simulation import Simulation


class Replicate:
    """What every procedure shares: the stock, its history, its past data and all its luck."""

    def __init__(self, model: OperatingModel, streams: Streams, years: int) -> None:
        model = for_replicate(model, streams)
        self._model, self._streams = model, streams
        real = model.stock.observations
        drawn = draw_for(model.stock, streams.generator("stock"), model.mean_weight_years)
        recounted = False
        if isinstance(drawn, AgeStructuredStock):
            own, drawn = drawn, as_asked(drawn, model)
            recounted = drawn.past_catch is not own.past_catch
        self._drawn = drawn
        self.history = drawn.history
        self.years = range(real.advice_year, real.advice_year + years)
        deviations = self._draw_deviations()
        self._stock: TrueStock = (
            TrueAgeStock(drawn, model, self.years, deviations, streams)
            if isinstance(drawn, AgeStructuredStock)
            else TrueProductionStock(drawn, model, deviations)
        )
        self._sources = Sources(model, drawn, self._stock, self.years, streams)
        self._implementation = model.implementation.factors(self.years, streams).tolist()
        self._reporting = self._reported_over_true(self.years).tolist()
        self._past_catch = self._stock.catch if recounted else real.catch
        if model.history == "simulated" or np.isnan(real.catch).any():
            past = range(int(real.years[0]), real.advice_year)
            self._past_catch = self._stock.catch * self._reported_over_true(past)[:, None]

    def start(self, *, ages: bool = True) -> Simulation:
        """The truth at the end of the history, untouched by any procedure.

        For a procedure that reads no age samples, `ages=False` saves drawing them.
        """
        return Simulation(
            self._model,
            self._stock,
            past_catch=self._past_catch,
            implementation=self._implementation,
            reporting=self._reporting,
            indices=self._sources.indices,
            ages=self._sources.ages if ages else {},
        )

    @cached_property
    def true_values(self) -> Mapping[str, float]:
        """This replicate's own parameters and reference points, by the names that estimators use.

        Where the stock was fitted with a parameter such as `msy`, it has the fit's meaning.
        """
        catchability = {f"q.{name}": q.catchability for name, q in self._drawn.indices.items()}
        return {**catchability, **self._stock.values}

    @property
    def generation_time(self) -> float | None:
        """The mean age of the parents in the unfished stock; None for a stock without ages."""
        return self._stock.generation_time

    @property
    def ages(self) -> list[int]:
        """Those of the true stock; none for a production model."""
        drawn = self._drawn
        return drawn.biology.ages.tolist() if isinstance(drawn, AgeStructuredStock) else []

    def biomass(self, kind: BiomassKind) -> Floats:
        """True biomass at the start of each year of the history, and of the first projected one."""
        return self.start(ages=False).biomass(kind)

    def _reported_over_true(self, years: range) -> Floats:
        model = self._model
        noise = lognormal_factors(model.catch_sd, "reported catch", years, self._streams)
        return model.catch_bias * noise

    def _draw_deviations(self) -> Floats:
        """With one more year than is fished, for the state that the last one leaves."""
        process, years = deepcopy(self._model.recruitment), range(self.years[0], self.years[-1] + 2)
        return draw(process, years, deepcopy(self.history), self._streams)


class Facts(NamedTuple):
    """What a replicate came to have, which neither its settings nor its truth show."""

    first_b0: float
    """B0 at the rates with which the stock was stated or fitted, whatever they are now."""
    highest_f: float
    """The highest fishing rate that `max_f` allows, in the terms of FMSY."""
    index_errors: Mapping[str, tuple[float, float]]
    """Of each index that is simulated: the SD of its log error, and the CV that is stated."""


def facts_of(replicate: Replicate) -> Facts:
    """For those who check or describe an experiment."""
    stock, indices = replicate._stock, replicate._sources.indices
    errors = {name: each.error for name, each in indices.items() if each.error}
    return Facts(stock.first_b0, stock.highest_f, errors)


def without_luck(model: OperatingModel) -> OperatingModel:
    """With the same facts and reference points, and no recruitment process that could fail."""
    return model.model_copy(update={"recruitment": Lognormal(sd=0)})


def first_observations(model: OperatingModel) -> Observations:
    """Data like those that the first assessment gets. The real ones, where there is no more."""
    real = model.stock.observations
    indices, ages = model.own_sources()
    simulated = {*indices, *model.indices} - {*real.indices} | {*ages, *model.ages} - {*real.ages}
    recast = bool(model.tac_counts or model.bycatch) or any(
        (plan.lag and model.history == "simulated") or (plan.first or math.inf) < real.advice_year
        for plan in model.plans().values()
    )
    if not simulated and not recast and not np.isnan(real.catch).any():
        return real
    return Replicate(model, Streams(0, 0), years=1).start().observe()


def first_truth(model: OperatingModel) -> Estimate:
    """A true state like that of the first decision."""
    return Replicate(model, Streams(0, 0), years=1).start(ages=False).truth()


def second_observations(model: OperatingModel) -> Observations:
    """Data like those of a year later, when an interim rule is first used."""
    world = Replicate(model, Streams(0, 0), years=1).start()
    world.advance(float(world.observe().total_catch[-1]))
    return world.observe()
