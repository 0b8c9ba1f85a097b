"""An experiment: operating models crossed with procedures."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from experiments.files.parts import build_part, folder_of
from experiments.files.stock_file import load_stock
from experiments.stock import Stock, check
from mse.errors import InputError
from mse.procedure import Procedure
from mse.settings import Settings, Whole
from operating_models import OperatingModel
from operating_models.recruitment.contract import check_years
from operating_models.replicate import first_observations

MOST_REPLICATES = 10_000_000
MOST_YEARS = 5_000


class _OperatingModelTable(OperatingModel):
    _parts = field_validator("recruitment", mode="before")(build_part)

    @field_validator("stock", mode="before")
    @classmethod
    def _load(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, dict):
            return load_stock(given, folder=folder_of(info))
        if not isinstance(given, str | Path):
            return given
        loaded = (info.context or {}).get("stocks", {})
        if given not in loaded:
            loaded[given] = load_stock(given, folder=folder_of(info))
        return loaded[given]


class _ProcedureTable(Procedure):
    _parts = field_validator("estimator", "rule", mode="before")(build_part)


def _read_as(table: type[Settings]) -> BeforeValidator:
    def read(given: Any, info: ValidationInfo) -> Any:
        return (
            table.model_validate(given, context=info.context) if isinstance(given, dict) else given
        )

    return BeforeValidator(read)


def _printable(name: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise ValueError("a name must be 1 to 100 printable characters")
    return name


Name = Annotated[str, AfterValidator(_printable)]


class Experiment(Settings):
    """Each part is an object, or a dictionary that is written as in an experiment file."""

    description: str = ""
    seed: Annotated[Whole, Field(lt=2**63)] = 1
    replicates: Annotated[Whole, Field(ge=1, le=MOST_REPLICATES)]
    years: Annotated[Whole, Field(ge=1, le=MOST_YEARS)]
    """How many years are projected after the history."""
    operating_models: dict[Name, Annotated[OperatingModel, _read_as(_OperatingModelTable)]] = Field(
        min_length=1
    )
    procedures: dict[Name, Annotated[Procedure, _read_as(_ProcedureTable)]] = Field(min_length=1)
    keep: tuple[Literal["zones", "intervals", "numbers_at_age"], ...] = ()
    """Bulky results to store as well."""

    def procedure_for(self, operating_model: str, procedure: str) -> Procedure:
        """A procedure as it runs on one stock, whose file fills in its estimator's settings."""
        stock, stated = self.operating_models[operating_model].stock, self.procedures[procedure]
        if not isinstance(stock, Stock):
            return stated
        return stated.model_copy(update={"estimator": stock.inform(stated.estimator)})

    @model_validator(mode="after")
    def _recruitment_suits_the_years(self) -> Self:
        for name, model in self.operating_models.items():
            first = model.stock.observations.advice_year
            try:
                check_years(model.recruitment, range(first, first + self.years + 1))
            except InputError as error:
                raise InputError(f"operating_models.{name}.recruitment: {error}") from None
        return self

    @model_validator(mode="after")
    def _estimators_suit_the_stocks(self) -> Self:
        for model_name, model in self.operating_models.items():
            try:
                data = first_observations(model)
            except InputError as error:
                raise InputError(f"operating_models.{model_name}: {error}") from None
            for name in self.procedures:
                try:
                    check(self.procedure_for(model_name, name).estimator, data)
                except InputError as error:
                    where = f"procedures.{name}.estimator, on operating_models.{model_name}"
                    raise InputError(f"{where}: {error}") from None
        return self
