"""An experiment: operating models crossed with procedures."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from experiments.design.first_data import check_parts, check_true_reference_points
from experiments.design.grids import expand
from experiments.design.names import Name
from experiments.design.overriding import require_settings, with_setting
from experiments.design.questions import REFERENCE_SET, Questions
from experiments.files.parts import build_part, folder_of
from experiments.files.toml_file import problems_of
from experiments.stocks.imported.stock import ImportedStock
from experiments.stocks.stock import Stock
from experiments.stocks.stock_file import load_stock
from mse.errors import InputError, choices
from mse.procedure import Procedure
from mse.settings import Settings, Whole
from operating_models import OperatingModel
from operating_models.recruitment.contract import check_years
from operating_models.replicate import first_observations, first_truth, second_observations

MOST_REPLICATES = 10_000_000
MOST_YEARS = 5_000

_KEPT_FOR = {"reference_points": "zones", "estimator_bias": "intervals"}
_PART = "procedures.{procedure}.{}, on operating_models.{model}"


class _OperatingModelTable(OperatingModel):
    _parts = field_validator("recruitment", mode="before")(build_part)

    @field_validator("stock", mode="before")
    @classmethod
    def _load(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, dict) and "ensemble" not in given:
            return load_stock(given, folder=folder_of(info))
        if not isinstance(given, str | Path | dict):
            return given
        loaded = (info.context or {}).get("stocks", {})
        if (key := repr(given)) not in loaded:
            loaded[key] = load_stock(given, folder=folder_of(info))
        return loaded[key]


class _ProcedureTable(Procedure):
    _parts = field_validator("estimator", "rule", "interim", mode="before")(build_part)


def _read_as(table: type[Settings]) -> BeforeValidator:
    def read(given: Any, info: ValidationInfo) -> Any:
        return (
            table.model_validate(given, context=info.context) if isinstance(given, dict) else given
        )

    return BeforeValidator(read)


def _with_stock(table: Any, loaded: dict[str, Stock]) -> Any:
    if isinstance(table, dict) and (stock := loaded.get(repr(table.get("stock")))):
        return table | {"stock": stock}
    return table


def _forms(model: OperatingModel) -> Iterator[tuple[str, OperatingModel]]:
    """The model, or one for each set of series among its members, with words that say whose."""
    stock = model.stock
    members = stock.ensemble.one_of_each_form() if isinstance(stock, ImportedStock) else []
    if len(members) < 2:
        yield "", model
        return
    for each in members:
        with problems_of(f"in the member {each.name}"):
            own = OperatingModel(**dict(model) | {"stock": each.stock})
        yield f", in the member {each.name}", own


class Experiment(Questions):
    """Each part is an object, or a dictionary that is written as in an experiment file."""

    seed: Annotated[Whole, Field(lt=2**63)] = 1
    """All luck follows from it."""
    replicates: Annotated[Whole, Field(ge=1, le=MOST_REPLICATES)]
    """Of each operating model under each procedure."""
    years: Annotated[Whole, Field(ge=1, le=MOST_YEARS)]
    """How many years are projected after the history."""
    operating_models: dict[Name, Annotated[OperatingModel, _read_as(_OperatingModelTable)]] = Field(
        min_length=1
    )
    """The versions of the truth, by name."""
    procedures: dict[Name, Annotated[Procedure, _read_as(_ProcedureTable)]] = Field(min_length=1)
    """The ways to set the catch, by name."""
    keep: tuple[Literal["zones", "intervals", "numbers_at_age", "discards"], ...] = Field(
        (), validate_default=True
    )
    """Bulky results to store as well."""

    def procedure_for(self, operating_model: str, procedure: str) -> Procedure:
        """A procedure as it runs on one stock, whose file fills in its estimator's settings."""
        stock, stated = self.operating_models[operating_model].stock, self.procedures[procedure]
        if not isinstance(stock, Stock):
            return stated
        return stated.model_copy(update={"estimator": stock.inform(stated.estimator)})

    def _is_current(self, operating_model: str) -> bool:
        return operating_model in self.operating_models

    @field_validator("operating_models", "procedures", mode="before")
    @classmethod
    def _expand_grids(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        table = _ProcedureTable if info.field_name == "procedures" else _OperatingModelTable
        # Finding a grid takes several readings of its table, which need only one of its stock.
        context = {"stocks": {}, **(info.context or {})}
        read = partial(table.model_validate, context=context)
        expanded: dict[str, Any] = {}
        for name, part in given.items():
            members = expand(name, part, read) if isinstance(part, dict) else {name: part}
            if taken := members.keys() & {*expanded, REFERENCE_SET}:
                raise InputError(f"the name {taken.pop()!r} is taken; give another")
            expanded |= members
        return {name: _with_stock(each, context["stocks"]) for name, each in expanded.items()}

    @field_validator("keep")
    @classmethod
    def _keep_what_the_study_needs(cls, keep: tuple[str, ...], info: ValidationInfo) -> Any:
        needed = _KEPT_FOR.get(info.data.get("study", ""))
        return tuple(sorted({*keep, needed} if needed else set(keep)))

    @model_validator(mode="after")
    def _questions_suit_the_parts(self) -> Self:
        self.weights(self.operating_models)
        named = {f"tuning.{name}": name for name in self.tuning} | {"baseline": self.baseline}
        for field, name in named.items():
            if name is not None and name not in self.procedures:
                accepted = choices(name, self.procedures)
                raise InputError(f"{field}: there is no procedure {name!r}. {accepted}")
        for name, tuning in self.tuning.items():
            for end in tuning.between:
                with problems_of(f"tuning.{name}"):
                    with_setting(self.procedures[name], tuning.setting, end)
        for model in self.operating_models.values():
            first = model.stock.observations.advice_year
            for name, metric in self.all_metrics().items():
                with problems_of(f"the metric {name}"):
                    metric.window(range(first, first + self.years))
        return self

    @model_validator(mode="after")
    def _operating_models_suit_the_years(self) -> Self:
        for name, model in self.operating_models.items():
            first = model.stock.observations.advice_year
            try:
                check_years(model.recruitment, range(first, first + self.years + 1))
            except InputError as error:
                raise InputError(f"operating_models.{name}.recruitment: {error}") from None
            for field, start in model.starts_of_changes().items():
                if start > first + self.years:
                    raise InputError(
                        f"operating_models.{name}.{field} = {start}: give a calendar year from "
                        f"{first} to {first + self.years}"
                    )
            for field, plan in model.plans().items():
                if plan.first is not None and plan.first >= first + self.years:
                    raise InputError(
                        f"operating_models.{name}.{field}: new observations begin in {plan.first}, "
                        f"after the projection; give a year up to {first + self.years - 1}"
                    )
        return self

    @model_validator(mode="after")
    def _procedures_suit_the_stocks(self) -> Self:
        forms = (
            (name, *form) for name, each in self.operating_models.items() for form in _forms(each)
        )
        for model_name, member, model in forms:
            try:
                data = first_observations(model)
            except InputError as error:
                raise InputError(f"operating_models.{model_name}{member}: {error}") from None
            second = cache(partial(second_observations, model))
            for name in self.procedures:
                procedure = self.procedure_for(model_name, name)
                with problems_of(f"procedures.{name}.true_values"):
                    require_settings(procedure.estimator, procedure.true_values)
                where = partial(_PART.format, procedure=name, model=model_name + member)
                check_parts(procedure, where, data, second, planned=model.indices)
                with problems_of(where("reference_points")):
                    check_true_reference_points(procedure, partial(first_truth, model))
        return self
