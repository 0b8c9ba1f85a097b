"""A surplus production stock from its parameters, and a catch history or a target depletion."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from mse.ceilings import PLAUSIBLE_F
from mse.contracts.fitted_stock import History, ProductionStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.population.production import ContinuousSchaefer, SurplusProduction, Year
from mse.settings import LogSd, MaxF, NonNegative, Number, Positive, Span
from mse.streams import Streams
from operating_models.recruitment.contract import Recruitment
from operating_models.stated.contract import Stated, Unreachable
from operating_models.stated.past import effort_by_year, past_luck, reach, require_two


class StatedProduction(Stated):
    """Give two of `K`, `depletion` and a catch."""

    kind: Literal["production"] = "production"
    r: Annotated[Positive, Field(le=2)]
    """The intrinsic rate of increase."""
    K: Annotated[Number, Field(ge=1e-6, le=1e15)] | None = None
    """The carrying capacity, in tonnes."""
    shape: Annotated[Positive, Field(le=20)] = 2.0
    """Pella and Tomlinson's n: 2 for Schaefer's curve, and 1 for Fox's."""
    depletion: Annotated[Positive, Field(le=10)] | None = None
    """B/K at the start of the year after the history, before that year's process error."""
    initial_depletion: Annotated[Positive, Field(le=5)] = 1.0
    """B/K at the start of the history."""
    effort: tuple[NonNegative, ...] = Field(default=(0.0, 1.0, 1.0), min_length=1)
    """Without a catch, the shape of F: points spread evenly over the history, joined by lines."""
    process_sd: LogSd | None = None
    """Of the log error in each year's biomass; by default, that which `recruitment` gave."""
    recruitment: InstanceOf[Recruitment] | None = None
    """The history's process error; by default lognormal. The operating model gives the future's."""
    catch_equation: Literal["direct", "prager"] = "direct"
    """As for the production estimator."""
    max_f: MaxF = PLAUSIBLE_F
    """A history that needs a higher fishing mortality is drawn again."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.recruitment is None and self.process_sd is None:
            raise ValueError("give process_sd, which may be 0, or a recruitment process")
        if self.catch_equation == "prager" and self.shape != 2:
            raise ValueError('catch_equation = "prager" is for shape = 2; use "direct"')
        if not any(self.effort):
            raise ValueError("effort must be above zero at some point")
        return self

    def stock(
        self, known: Observations, luck: Streams, weight_years: Span | None = None, /
    ) -> ProductionStock:
        """The stock with a history, given its years and any catch."""
        has_catch = not np.isnan(known.catch).any()
        require_two({"K": self.K, "depletion": self.depletion, "data.catch": has_catch})
        past = past_luck(self.recruitment, self.process_sd, known.years, luck)
        model, years = self._caught(past, known) if has_catch else self._fished_down(past)
        catch, f, later = np.array(years).T
        caught = known.catch[known.total_catch > 0]
        last_catch = caught[-1] if len(caught) else np.ones(len(known.fleets))
        return ProductionStock(
            model=model,
            catch_share=last_catch / last_catch.sum(),
            history=replace(
                past,
                spawning_biomass=np.append(self.initial_depletion * model.b0, later[:-1]),
                catch=catch,
                fishing_mortality=f,
            ),
            indices={},
            parameters={
                "r": self.r,
                "K": model.b0,
                "shape": self.shape,
                "initial_depletion": self.initial_depletion,
                "process_sd": past.deviation_sd,
            },
        )

    def _fished_down(self, past: History) -> tuple[SurplusProduction, list[Year]]:
        """By the level of effort that reaches the depletion."""
        model = self._model(self.K or 1.0)
        effort = effort_by_year(self.effort, len(past.years)).tolist()

        def years(level: float) -> list[Year]:
            return self._live(model, past, lambda t, b: model.catch_at(b, level * effort[t]))

        level = reach(
            lambda level: years(level)[-1].next_biomass / model.b0,
            self.depletion or 0.0,
            (0.0, self.max_f),
            f"no fishing to max_f = {self.max_f:g}",
        )
        return model, years(level)

    def _caught(self, past: History, known: Observations) -> tuple[SurplusProduction, list[Year]]:
        """With the stated K, or the one that the catch would leave at the depletion."""
        catch: list[float] = known.total_catch.tolist()

        def years(capacity: float) -> list[Year]:
            return self._live(self._model(capacity), past, lambda t, _: catch[t])

        if (capacity := self.K) is None:
            if not any(catch):
                raise InputError("stated.depletion: the catch is all zero, so give K instead")
            typical = math.log(sum(catch))
            log_capacity = reach(
                lambda x: years(math.exp(x))[-1].next_biomass / math.exp(x),
                self.depletion or 0.0,
                (typical + 14, typical - 14),
                "the largest stock to the smallest",
            )
            capacity = math.exp(log_capacity)
        lived = years(capacity)
        for year, each, wanted in zip(known.years, lived, catch, strict=True):
            if each.catch < wanted:
                raise Unreachable(
                    f"a stock with a K of {capacity:,.0f} t cannot supply the catch of {year} "
                    f"within max_f = {self.max_f:g}"
                )
        return self._model(capacity), lived

    def _model(self, capacity: float) -> SurplusProduction:
        kind = ContinuousSchaefer if self.catch_equation == "prager" else SurplusProduction
        return kind(r=self.r, b0=capacity, shape=self.shape)

    def _live(
        self, model: SurplusProduction, past: History, catch: Callable[[int, float], float]
    ) -> list[Year]:
        """Each year of the history, given the catch that is sought from its row and biomass."""
        biomass, years = self.initial_depletion * model.b0, []
        for row, factor in enumerate([*np.exp(past.recruitment_deviation[1:]).tolist(), 1.0]):
            years.append(model.advance([biomass], catch(row, biomass), factor, self.max_f))
            biomass = years[-1].next_biomass
        return years
