"""What an experiment asks of its results. None of this changes a simulated number."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    InstanceOf,
    PrivateAttr,
    ValidationInfo,
    model_validator,
)

from experiments.design.names import Name
from experiments.design.tuning import Tuning
from experiments.files.parts import build_as, folder_of, plug_in_named
from mse.errors import InputError, choices
from mse.metrics.kinds import KINDS, Probability
from mse.metrics.metric import Metric, UsersMetric
from mse.metrics.named import NAMED, STANDARD
from mse.metrics.objectives import Objective
from mse.settings import Positive, Settings

REFERENCE_SET = "reference set"
"""Stands in tables for the weighted operating models of the reference set."""

RETIRED = "retired_operating_models"
"""In a store's description, those that only earlier runs asked for. No verdict rests on them."""

_PROBABILITY = re.compile(r"\s*P\s*\((.*)\)\s*", re.IGNORECASE)
_SENTENCE = re.compile(r"(.*\S)\s+at (least|most)\s+(\S+)\s*")
_WINDOW = ("years", "calendar_years")


def _metric(given: Any, info: ValidationInfo) -> Any:
    """A metric from its name, its kind, "P(event)", a table, or a user's object."""
    if isinstance(given, str):
        if known := (NAMED | info.data.get("metrics", {})).get(given):
            return known
        if match := _PROBABILITY.fullmatch(given):
            return Probability(event=match[1])
        if given not in KINDS and ":" not in given:
            known_names = [*NAMED, *KINDS, *info.data.get("metrics", {})]
            raise InputError(
                f'there is no such metric. {choices(given, known_names)} Or "P(event)".'
            )
    window = {}
    if isinstance(given, dict) and str(given.get("kind")) not in KINDS:
        window = {key: given[key] for key in _WINDOW if key in given}
        given = {key: value for key, value in given.items() if key not in window}
    metric = given if isinstance(given, Metric) else build_as("metric", given, folder_of(info))
    return metric if isinstance(metric, Metric) else UsersMetric(plug_in=metric, **window)


def _objective(given: Any, info: ValidationInfo) -> Any:
    """From a table, or from a sentence such as "P(B > 0.4 BMSY) at least 0.95"."""
    if isinstance(given, str):
        match = _SENTENCE.fullmatch(given)
        if not match or not re.fullmatch(r"\d*\.?\d+", match[3]):
            raise InputError('write an objective as in "P(B > 0.4 BMSY) at least 0.95"')
        given = {"metric": match[1], f"at_{match[2]}": float(match[3])}
    if isinstance(given, dict) and "metric" in given:
        return given | {"metric": _metric(given["metric"], info)}
    return given


def _is_built_in(described: Any) -> bool:
    is_table = isinstance(described, dict) and "plug_in" not in described
    return is_table and not plug_in_named("metric", described)


class Questions(Settings):
    """They can be changed after a run, and nothing is simulated again."""

    description: str = ""
    """Shown in reports."""
    study: Literal["procedures", "reference_points", "estimator_bias"] = "procedures"
    """Which tables end the run. The last two also keep the results that their tables need."""
    metrics: dict[Name, Annotated[InstanceOf[Metric], BeforeValidator(_metric)]] = Field(
        default_factory=dict
    )
    """Beside the standard ones. A standard one's name replaces it."""
    objectives: dict[Name, Annotated[Objective, BeforeValidator(_objective)]] = Field(
        default_factory=dict
    )
    """By name: a sentence such as "P(B > 0.4 BMSY) at least 0.95", or a table."""
    reference_set: dict[str, Positive] | None = Field(default=None, min_length=1)
    """The operating models on which objectives are judged, with their weights; by default all,
    equally. The others are the robustness set. The members of a grid share its weight."""
    baseline: str | None = None
    """The procedure from which the others' paired differences are taken."""
    trade_off: tuple[str, ...] | None = Field(default=None, min_length=2)
    """The metrics or objectives of the trade-off front; by default the mean catch, and the first
    objective or else the probability of the critical zone."""
    tuning: dict[str, Tuning] = Field(default_factory=dict)
    """By the name of the procedure."""

    _retired: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        for name, objective in self.objectives.items():
            if (STANDARD | self.metrics).get(name, objective.metric) != objective.metric:
                raise ValueError(f"objectives.{name}: another metric has this name")
        for name in self.trade_off or ():
            if name not in self.all_metrics():
                raise ValueError(
                    f"trade_off: there is no {name!r}. {choices(name, self.all_metrics())}"
                )
        for name, tuning in self.tuning.items():
            if tuning.objective not in self.objectives:
                accepted = choices(tuning.objective, self.objectives)
                raise ValueError(
                    f"tuning.{name}: there is no objective {tuning.objective!r}. {accepted}"
                )
        return self

    def all_metrics(self) -> dict[str, Metric]:
        """The standard ones, those asked for, and that of each objective under its name."""
        of_objectives = {name: each.metric for name, each in self.objectives.items()}
        return STANDARD | self.metrics | of_objectives

    def front_metrics(self) -> tuple[str, ...]:
        """The names of the metrics that are traded off."""
        return self.trade_off or ("mean_catch", next(iter(self.objectives), "p_critical"))

    def weights(self, operating_models: Iterable[str]) -> dict[str, float]:
        """Of the operating models in the reference set. They sum to one."""
        names = [each for each in operating_models if self._is_current(each)]
        weights = dict.fromkeys(names if self.reference_set is None else (), 1.0)
        for stated, weight in (self.reference_set or {}).items():
            members = [each for each in names if stated in (each, each.partition("[")[0])]
            if not members:
                raise InputError(f"reference_set: there is no {stated!r}. {choices(stated, names)}")
            weights |= dict.fromkeys(members, weight / len(members))
        return {name: weight / sum(weights.values()) for name, weight in weights.items()}

    def _is_current(self, operating_model: str) -> bool:
        return operating_model not in self._retired

    @classmethod
    def from_description(cls, described: Mapping[str, Any]) -> Self:
        """As a store holds them, less what rests on a user's metric, whose code is never run."""
        stored = {name: described[name] for name in cls.model_fields if name in described}
        metrics = {k: v for k, v in stored.get("metrics", {}).items() if _is_built_in(v)}
        objectives = stored.get("objectives", {})
        objectives = {k: v for k, v in objectives.items() if _is_built_in(v["metric"])}
        tuning = {k: v for k, v in stored.get("tuning", {}).items() if v["objective"] in objectives}
        if not set(stored.get("trade_off") or ()) <= {*STANDARD, *metrics, *objectives}:
            del stored["trade_off"]
        asked = cls(**stored | {"metrics": metrics, "objectives": objectives, "tuning": tuning})
        asked._retired = tuple(described.get(RETIRED, ()))
        return asked
