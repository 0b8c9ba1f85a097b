"""Every source of data in a replicate: the stock's own, as altered by the plans, and new ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from mse.contracts.fitted_stock import AgeProcess, AgeStructuredStock, DrawnStock, IndexProcess
from mse.contracts.observations import AgeSamples
from mse.errors import InputError, choices
from mse.population.ageing_error import ageing_error
from mse.population.life_history import Biology
from mse.streams import Streams
from operating_models.dynamics.contract import TrueStock
from operating_models.model import OperatingModel
from operating_models.sampling.ages import AgeSampler
from operating_models.sampling.indices import NO_INDEX, IndexSampler
from operating_models.sampling_plans import AgePlan, IndexPlan
from operating_models.selectivity import at_age

_USUAL_INDEX, _USUAL_AGES = IndexPlan(), AgePlan()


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
        biology, ages = (
            (drawn.biology, drawn.ages) if isinstance(drawn, AgeStructuredStock) else (None, {})
        )
        self._model, self._biology, real = model, biology, model.stock.observations
        self._fleets, observed = real.fleets, model.history == "observed"
        known_indices, known_ages = model.own_sources()
        self._gears: dict[str, IndexProcess] = {}

        self.indices: dict[str, IndexSampler] = {}
        for name in {**known_indices, **model.indices}:
            plan = model.indices.get(name, _USUAL_INDEX)
            new = IndexProcess(catchability=plan.catchability or 1.0, sd=0.0)
            fitted = drawn.indices[name] if name in known_indices else new
            self._gears[name] = process = self._index_process(name, fitted, plan)
            self.indices[name] = IndexSampler(
                name, known_indices.get(name, NO_INDEX), fitted, process, plan,
                kept=observed and name in real.indices, stock=stock, future=future, luck=luck,
            )  # fmt: skip

        self.ages: dict[str, AgeSampler] = {}
        for name in {**known_ages, **model.ages}:
            age_plan = model.ages.get(name, _USUAL_AGES)
            sampling = self._age_process(name, ages.get(name), age_plan)
            self.ages[name] = AgeSampler(
                name, known_ages.get(name) or self._no_samples(name, age_plan), sampling, age_plan,
                kept=observed and name in real.ages,
                biology=biology, stock=stock, future=future, luck=luck,
            )  # fmt: skip

    def _index_process(self, name: str, fitted: IndexProcess, plan: IndexPlan) -> IndexProcess:
        altered: dict[str, Any] = {}
        if plan.timing is not None:
            altered = {"timing": plan.timing, "as_caught": False}
        if (stated := plan.selectivity) is not None:
            field = f"indices.{name}.selectivity"
            biology = self._aged(field)
            if stated in self._fleets:
                altered |= {"selectivity": None, "fleet": stated}
                if plan.timing is None:
                    altered |= {"timing": 0.5, "as_caught": True}
            elif isinstance(stated, str) and stated != "mature":
                raise InputError(
                    f"{field}: there is no fleet {stated!r}. "
                    f"{choices(stated, [*self._fleets, 'mature'])}"
                )
            else:
                altered |= {"selectivity": at_age(stated, biology, field), "fleet": None}
        return replace(fitted, **altered) if altered else fitted

    def _age_process(self, name: str, own: AgeProcess | None, plan: AgePlan) -> AgeProcess | None:
        altered: dict[str, Any] = {}
        if plan.sd is not None or plan.sample_size is not None:
            altered = {key: getattr(plan, key) for key in ("sd", "sample_size", "effective_size")}
            if own and own.stated_size and own.sample_size and plan.sample_size:
                # The assessment is told of the change, in the units that it has weights for.
                altered["stated_size"] = own.stated_size * plan.sample_size / own.sample_size
        if own is None and not altered:
            if plan.model_fields_set and plan.interval != 0:
                raise InputError(
                    f"ages.{name}: the stock's fit did not use these ages, so say how noisy they "
                    "are: give sample_size or sd"
                )
            return None
        biology = self._aged(f"ages.{name}")
        if name not in self._fleets:
            stated = self._model.indices.get(name, _USUAL_INDEX)
            for key in ("selectivity", "timing"):
                if own is None or getattr(stated, key) is not None:
                    altered[key] = getattr(self._gears[name], key)
            if "selectivity" in altered:
                altered["fleet"] = self._gears[name].fleet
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

    def _no_samples(self, name: str, plan: AgePlan) -> AgeSamples:
        biology = self._aged(f"ages.{name}")
        youngest, oldest = biology.ages[[0, -1]].tolist()
        first, last = plan.ages or (youngest, oldest)
        if not youngest <= first < last <= oldest:
            raise InputError(
                f"ages.{name}.ages = [{first}, {last}]: give two different ages from {youngest} "
                f"to {oldest}"
            )
        return AgeSamples(
            years=np.empty(0, dtype=np.int64),
            ages=np.arange(first, last + 1, dtype=np.int64),
            proportions=np.empty((0, biology.sexes, last - first + 1)),
            sample_sizes=np.empty(0),
        )

    def _aged(self, field: str) -> Biology:
        if self._biology is None:
            raise InputError(f"{field}: this stock has no ages, so leave it out")
        return self._biology
