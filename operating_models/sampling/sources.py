"""Every source of data in a replicate: the stock's own, as altered by the plans, and new ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from statistics import median_low
from typing import Any

import numpy as np

from mse.contracts.fitted_stock import (
    AgeProcess,
    AgeStructuredStock,
    DrawnStock,
    LengthProcess,
)
from mse.contracts.observations import AgeSamples, LengthSamples
from mse.errors import InputError
from mse.population.ageing_error import ageing_error
from mse.population.lengths import Lengths
from mse.settings import Span
from mse.streams import Streams
from operating_models.dynamics.contract import TrueStock
from operating_models.model import OperatingModel
from operating_models.sampling.ages import AgeSampler
from operating_models.sampling.compositions import noise_of
from operating_models.sampling.gears import USUAL_INDEX, Gears, aged
from operating_models.sampling.indices import NO_INDEX, IndexSampler
from operating_models.sampling.lengths import LengthSampler
from operating_models.sampling_plans import AgePlan, IndexPlan, LengthPlan

_USUAL_AGES, _USUAL_LENGTHS = AgePlan(), LengthPlan()


class Sources:
    """The samplers, by name."""

    def __init__(
        self,
        model: OperatingModel,
        drawn: DrawnStock,
        stock: TrueStock,
        future: range,
        luck: Streams,
    ) -> None:
        self._model, self._drawn, self._gears = model, drawn, Gears(model, drawn)
        self._real, self._observed = model.stock.observations, model.history == "observed"
        self._own_indices, self._own_ages = model.own_sources()
        self._truth: dict[str, Any] = {"stock": stock, "future": future, "luck": luck}
        self.cut_short: dict[str, str] = {}
        """The stock's length samples that end with its history, and the setting that ends them."""

        self.indices: dict[str, IndexSampler] = {}
        for name in self._gears.planned:
            plan = model.indices.get(name, USUAL_INDEX)
            if name in self._own_indices or not plan.by_age:
                self.indices[name] = self._index(name, plan)
            if plan.by_age:
                self.indices |= self._indices_by_age(name, plan, plan.by_age)
        self.ages = {name: self._ages(name) for name in {**self._own_ages, **model.ages}}
        own = model.own_lengths()
        self.lengths = {
            name: self._lengths(name, own.get(name)) for name in {**own, **model.lengths}
        }

    @cached_property
    def ended(self) -> dict[str, int | None]:
        """The indices that lapsed long ago. Those of a given history have their usual interval."""
        given = getattr(self._drawn, "past_numbers", None) is not None
        return {
            name: median_low(np.diff(index.years).tolist() or [1]) if given else None
            for name, index in self._own_indices.items()
            if self.indices[name].has_ended
        }

    def resumed(self, name: str) -> IndexSampler | None:
        """An index of a given history that has ended, as it would be if it were taken up again."""
        if not (interval := self.ended.get(name)):
            return None
        plan = self._model.indices.get(name, USUAL_INDEX)
        return self._index(name, plan.model_copy(update={"interval": interval}))

    def _index(self, name: str, plan: IndexPlan) -> IndexSampler:
        return IndexSampler(
            name,
            self._own_indices.get(name, NO_INDEX),
            self._gears.fitted[name],
            self._gears.planned[name],
            plan,
            kept=self._observed and name in self._real.indices,
            **self._truth,
        )

    def _indices_by_age(
        self, name: str, plan: IndexPlan, span: Span
    ) -> Iterator[tuple[str, IndexSampler]]:
        """They have the survey's years, gear and noise, and are simulated even in the history."""
        biology = aged(self._drawn, field := f"indices.{name}.by_age").biology
        first, last = self._within_the_ages(field, span, least=1)
        counting = replace(
            self._gears.planned[name],
            catchability=plan.catchability or 1.0, in_numbers=True, spawning=False, power=1.0,
        )  # fmt: skip
        series = plan.series_by_age(name)
        for place, age in enumerate(range(first, last + 1)):
            counted = np.minimum(biology.ages, last) == age
            process = replace(counting, scaling=np.ones((biology.sexes, 1)) * counted)
            if process.selectivity is not None and not process.selectivity[:, counted].any():
                raise InputError(
                    f"{field} = {list(span)}: the survey selects no fish of age {age}, so give "
                    "ages that it does"
                )
            sampler = IndexSampler(
                name, self._own_indices.get(name, NO_INDEX), process, process, plan,
                kept=False, by_age=series[: place + 1], **self._truth,
            )  # fmt: skip
            yield series[place], sampler

    def _ages(self, name: str) -> AgeSampler:
        plan, drawn = self._model.ages.get(name, _USUAL_AGES), self._drawn
        own = drawn.ages.get(name) if isinstance(drawn, AgeStructuredStock) else None
        process = self._age_process(name, own, plan)
        form = self._own_ages.get(name) or self._no_ages(name, plan)
        kept = self._observed and name in self._real.ages
        sampler = AgeSampler(name, form, process, plan, kept=kept, **self._truth)
        if isinstance(drawn, AgeStructuredStock):
            sampler.biology = drawn.biology
        return sampler

    def _age_process(self, name: str, own: AgeProcess | None, plan: AgePlan) -> AgeProcess | None:
        altered = noise_of(plan, own)
        if own is None and not altered:
            _require_no_plan(f"ages.{name}", plan)
            return None
        biology = aged(self._drawn, f"ages.{name}").biology
        altered |= self._gears.of_samples(name, own)
        if plan.ageing_sd is not None or plan.ageing_cv is not None:
            ages, sd = biology.ages, np.array(plan.ageing_sd or 0.0)
            if sd.ndim and len(sd) != len(ages):
                raise InputError(
                    f"ages.{name}.ageing_sd has {len(sd)} values, but ages {ages[0]} to "
                    f"{ages[-1]} need {len(ages)}"
                )
            sd = sd + (plan.ageing_cv or 0.0) * ages
            altered["ageing_error"] = ageing_error(ages, sd) if sd.any() else None
        return replace(own or AgeProcess(), **altered) if altered else own

    def _no_ages(self, name: str, plan: AgePlan) -> AgeSamples:
        biology = aged(self._drawn, f"ages.{name}").biology
        first, last = self._within_the_ages(f"ages.{name}.ages", plan.ages, least=2)
        return AgeSamples(
            years=np.empty(0, dtype=np.int64),
            ages=np.arange(first, last + 1, dtype=np.int64),
            proportions=np.empty((0, biology.sexes, last - first + 1)),
            sample_sizes=np.empty(0),
        )

    def _within_the_ages(self, field: str, span: Span | None, *, least: int) -> Span:
        youngest, oldest = aged(self._drawn, field).biology.ages[[0, -1]].tolist()
        first, last = span or (youngest, oldest)
        if not youngest <= first <= last + 1 - least <= last <= oldest:
            raise InputError(
                f"{field} = [{first}, {last}]: give two {'different ' * (least > 1)}ages from "
                f"{youngest} to {oldest}"
            )
        return first, last

    def _lengths(self, name: str, real: LengthSamples | None) -> LengthSampler:
        plan, field = self._model.lengths.get(name, _USUAL_LENGTHS), f"lengths.{name}"
        kept = self._observed and name in self._real.lengths
        own = getattr(self._drawn, "length_samples", {}).get(name)
        if real is not None and own is None and not plan.states_noise:
            _require_no_plan(field, plan)
            return LengthSampler(name, real, None, plan, kept=kept, **self._truth)
        stock = aged(self._drawn, field)
        if (lengths := stock.lengths) is None:
            raise InputError(
                f"{field}: this stock has no lengths at age. Leave it out, or give a stated "
                "stock its stated.lengths."
            )
        form = _form_of_lengths(field, real, plan, lengths)
        altered = noise_of(plan, own) | self._gears.of_samples(name, own)
        if "selectivity" in altered:
            altered["at_age"] = None
        process = replace(own or LengthProcess(discards_of=form.discards_of), **altered)
        fleet = process.discards_of
        gear = self._gears.of_discards(fleet, field) if fleet else self._gears.by_length(name)
        of_a_fleet = bool(fleet or process.fleet or name in self._real.fleets)
        if cause := self._model.outdates_lengths(selected=of_a_fleet and gear is not None):
            plan = self._ended_by(cause, name, plan)
        sampler = LengthSampler(name, form, process, plan, kept=kept, **self._truth)
        sampler.lengths, sampler.gear = lengths, gear
        return sampler

    def _ended_by(self, cause: str, name: str, plan: LengthPlan) -> LengthPlan:
        """Samples that were asked for are refused, and the stock's own only come to an end."""
        if name not in self._model.lengths:
            self.cut_short[name] = cause
            return LengthPlan(interval=0)
        if plan.interval == 0 or (plan.in_years or [np.inf])[-1] < self._real.advice_year:
            return plan
        raise InputError(
            f"lengths.{name} and {cause} cannot go together, since the lengths of each age would "
            "not follow that change. Leave one of them out."
        )


def _require_no_plan(field: str, plan: AgePlan | LengthPlan) -> None:
    if plan.model_fields_set and plan.interval != 0:
        raise InputError(
            f"{field}: the stock's fit did not use these {field.partition('.')[0]}, so say how "
            "noisy they are: give sample_size or sd"
        )


def _form_of_lengths(
    field: str, real: LengthSamples | None, plan: LengthPlan, lengths: Lengths
) -> LengthSamples:
    """The years, bins and sexes of some samples, as a plan alters them."""
    if real is not None and plan.bins is None and plan.by_sex is None:
        return real
    bins = np.array(plan.bins, dtype=float) if plan.bins else (real or lengths).bins
    if plan.bins and not ((bins[1:] > lengths.bins[0]) & (bins[1:] <= lengths.bins[-1])).any():
        raise InputError(
            f"{field}.bins run from {bins[0]:g} to {bins[-1]:g}, so all the fish would be in one. "
            f"The stock's lengths run from {lengths.bins[0]:g} to {lengths.bins[-1]:g} cm."
        )
    if plan.by_sex and len(lengths.at_age) == 1:
        raise InputError(f"{field}.by_sex: the stock has one sex, so leave it out")
    sexes = real.proportions.shape[1] if real and plan.by_sex is None else 1 + bool(plan.by_sex)
    years = real.years if real else np.empty(0, dtype=np.int64)
    return LengthSamples(
        years=years,
        bins=bins,
        proportions=np.full((len(years), sexes, len(bins)), np.nan),
        sample_sizes=real.sample_sizes if real else np.empty(0),
        discards_of=real.discards_of if real else plan.discards_of,
    )
