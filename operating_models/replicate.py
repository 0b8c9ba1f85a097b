"""One draw of an operating model: a stock with its past and its luck."""

import math
from collections.abc import Collection, Mapping
from copy import copy, deepcopy
from dataclasses import fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeStructuredStock, History, draw_for
from mse.contracts.observations import Observations
from mse.streams import Streams
from operating_models.dynamics.age_structured import TrueAgeStock
from operating_models.dynamics.as_asked import as_asked
from operating_models.dynamics.contract import BiomassKind, Removal, TrueStock
from operating_models.dynamics.production import TrueProductionStock
from operating_models.implementation import lognormal_factors
from operating_models.members import for_replicate
from operating_models.model import OperatingModel
from operating_models.recruitment.contract import draw
from operating_models.recruitment.lognormal import Lognormal
from operating_models.sampling.removals import Removals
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
        error = None
        if model.history == "simulated" or np.isnan(real.catch).any():
            error = self._reported_over_true(range(int(real.years[0]), real.advice_year))
            self._past_catch = self._stock.catch * error[:, None]
        self._removals = Removals(drawn, self._stock, error)

    def start(
        self, *, ages: bool = True, lengths: bool | None = None, following: Collection[str] = ()
    ) -> Simulation:
        """The truth at the end of the history, untouched by any procedure.

        For a procedure that reads no age samples, `ages=False` saves drawing them, and by
        default those of lengths too. `following` names the series that its rules follow.
        """
        resumed = {name: each for name in following if (each := self._sources.resumed(name))}
        return Simulation(
            self._model,
            self._stock,
            past_catch=self._past_catch,
            implementation=self._implementation,
            reporting=self._reporting,
            indices=self._sources.indices | resumed,
            ages=self._sources.ages if ages else {},
            lengths=self._sources.lengths if (ages if lengths is None else lengths) else {},
            removals=self._removals,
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
        own = {each.name: copy(getattr(self.history, each.name)) for each in fields(History)}
        return draw(process, years, History(**own), self._streams)


class Facts(NamedTuple):
    """What a replicate came to have, which neither its settings nor its truth show."""

    first_b0: float
    """B0 at the rates with which the stock was stated or fitted, whatever they are now."""
    highest_f: float
    """The highest fishing rate that `max_f` allows, in the terms of FMSY."""
    index_errors: Mapping[str, tuple[float, float]]
    """Of each index that is simulated: the SD of its log error, and the CV that is stated."""
    lengths_cut_short: Mapping[str, str]
    """The stock's length samples that end with its history, and the setting that ends them."""


def facts_of(replicate: Replicate) -> Facts:
    """For those who check or describe an experiment."""
    stock, indices = replicate._stock, replicate._sources.indices
    errors = {name: each.error for name, each in indices.items() if each.error}
    return Facts(stock.first_b0, stock.highest_f, errors, replicate._sources.cut_short)


def references_of(replicate: Replicate) -> dict[str, float | None]:
    """What its results are measured against, at less cost than a whole `truth`."""
    stock = replicate._stock
    return {
        **stock.status_points,
        "bnow": stock.future().biomass("spawning").item(-1),
        "generation_time": stock.generation_time,
        "highest_f": stock.highest_f,
    }


def ended_indices(replicate: Replicate) -> dict[str, int | None]:
    """Those with no future, and the interval at which a rule that followed one would resume it."""
    return replicate._sources.ended


def past_removals(replicate: Replicate) -> dict[str, Floats]:
    """The true landings and dead discards of each year of the history."""
    removals, catch = replicate._removals, replicate.history.catch
    if "discards" not in removals.reporters:
        return {"landings": catch, "discards": np.zeros(len(catch))}
    measures: tuple[Removal, ...] = ("landings", "discards")
    return {each: removals.in_history(each).sum(axis=1) for each in measures}


def without_luck(model: OperatingModel) -> OperatingModel:
    """With the same facts and reference points, and no recruitment process that could fail."""
    return model.model_copy(update={"recruitment": Lognormal(sd=0)})


def first_observations(model: OperatingModel) -> Observations:
    """Data like those that the first assessment gets. The real ones, where there is no more."""
    real = model.stock.observations
    indices, ages = model.own_sources()
    simulated = {*indices, *model.indices} - {*real.indices} | {*ages, *model.ages} - {*real.ages}
    simulated |= {*model.own_lengths(), *model.lengths} - {*real.lengths}
    simulated |= {name for name, plan in model.indices.items() if plan.by_age}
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
