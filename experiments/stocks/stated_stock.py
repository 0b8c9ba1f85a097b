"""Stock files with a `[stated]` table: a stock from its life history, with no fit."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ValidationError, create_model

from experiments.files.parts import build_part
from experiments.files.tables.weight import WeightSource
from experiments.files.toml_file import problems_of
from experiments.stocks.distributions import find_distributions, with_values
from experiments.stocks.given_stock import GivenStock
from experiments.stocks.stated_data import StatedData, read_past
from experiments.stocks.stock_biology import (
    BiologySettings,
    Growth,
    Weight,
    WeightBySex,
    read_biology,
)
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError, choices
from mse.settings import Settings
from mse.streams import Streams
from operating_models import STATED_KINDS
from operating_models.stated.contract import Unreachable

_MOST_TRIES = 300
# A distribution must give acceptable values this far into its tails.
_TAIL = 1e-9


class StatedFile(Settings):
    """A life history, and how an assessor would approach the stock."""

    description: str = ""
    stated: dict[str, Any]
    """Any number in it, or in `biology`, may be a distribution."""
    biology: dict[str, Any] | None = None
    data: StatedData | None = None
    estimator: Annotated[Any, BeforeValidator(build_part)] = None
    """The fixed values and priors for a procedure's estimator of this kind."""


class _Process(Settings):
    recruitment: Annotated[Any, BeforeValidator(build_part)]


def read_stated(name: str, tables: Mapping[str, Any], folder: Path) -> GivenStock:
    """The stock of a file's tables, whose paths are relative to `folder`."""
    file = StatedFile.model_validate(tables, context={"folder": folder})
    source = StatedStock(file, folder)
    source.draw(np.random.default_rng(0))
    return GivenStock(
        name=name,
        source=source,
        origin="stated from its life history",
        identity=source.tables,
        estimator=file.estimator,
    )


class StatedStock:
    """Draws values and luck until they give the stated past. Its biology is the median one."""

    def __init__(self, file: StatedFile, folder: Path) -> None:
        stated, kind = dict(file.stated), str(file.stated.get("kind", ""))
        if kind not in STATED_KINDS:
            problem = f"there is no kind {kind!r}" if kind else "kind is missing"
            raise InputError(f"stated: {problem}. {choices(kind, STATED_KINDS)}")
        if "recruitment" in stated:
            with problems_of("stated"):
                given = {"recruitment": stated["recruitment"]}
                stated |= _Process.model_validate(given, context={"folder": folder})
        self._kind, self.tables = kind, {"stated": stated, "biology": file.biology or {}}
        self._distributions = {
            name: each
            for within, table in self.tables.items()
            for name, each in find_distributions(table, within).items()
        }
        self._biology_varies = any(name.startswith("biology.") for name in self._distributions)
        medians = {name: each.quantile(0.5) for name, each in self._distributions.items()}
        self._checked: dict[str, Any] = {}
        typical = self._settings(medians)
        if typical.biology and not self._biology_varies:
            self._checked = {"biology": typical.biology}
        self._check_tails(medians)
        if self._biology_varies and _has_a_table(typical.biology):
            raise InputError(
                "biology: with a distribution in it, give weight as a list or by growth "
                "parameters, and not as a table"
            )
        known, self.tables["stated"] = read_past(file.data, typical.stated, stated, folder)
        typical = self._settings(medians)
        self._only = None if self._distributions else typical
        self.observations: Observations = _with_biology(known, typical.biology, folder)

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One plausible stock, which depends on the generator alone."""
        return self.draw_for(generator, None)

    def draw_for(
        self, generator: np.random.Generator, weight_years: tuple[int, int] | None
    ) -> DrawnStock:
        """The same, at its depletion in a future with the mean weights of these years."""
        seed, problem = int(generator.integers(2**63)), ""
        for attempt in range(_MOST_TRIES):
            luck, known = Streams(seed, attempt), self.observations
            values = {
                name: each.quantile(luck.generator(name).uniform(_TAIL, 1 - _TAIL))
                for name, each in self._distributions.items()
            }
            try:
                settings = self._only or self._settings(values)
            except ValidationError as error:
                # Each value is possible, but not these together.
                problem = _why(error)
                continue
            if self._biology_varies:
                known = _with_biology(known, settings.biology, Path())
            try:
                return _with_growth(settings.stated, settings.biology).stock(
                    known, luck, weight_years
                )
            except Unreachable as error:
                problem = str(error)
        raise InputError(f"stated: none of {_MOST_TRIES} draws would do. In the last, {problem}.")

    def _settings(self, values: Mapping[str, float]) -> Any:
        tables = {
            name: self._checked.get(name) or with_values(each, name, values)
            for name, each in self.tables.items()
        }
        return _FORMS[self._kind].model_validate({k: v for k, v in tables.items() if v})

    def _check_tails(self, medians: Mapping[str, float]) -> None:
        for name, each in self._distributions.items():
            for value in each.quantile(_TAIL), each.quantile(1 - _TAIL):
                try:
                    self._settings({**medians, name: value})
                except ValidationError as error:
                    raise InputError(
                        f"{name}: its distribution reaches {value:.3g} ({_why(error)}). "
                        "Bound it with lower and upper."
                    ) from None


# Both tables in one model, so that errors name a field from the top of the file.
_FORMS = {
    kind: create_model(
        "StatedTables",
        __base__=Settings,
        __module__=__name__,
        stated=(cls, ...),
        biology=(BiologySettings | None, None),
    )
    for kind, cls in STATED_KINDS.items()
}


def _why(error: ValidationError) -> str:
    return error.errors()[0]["msg"].removeprefix("Value error, ").lower()


def _weights_of(biology: BiologySettings) -> tuple[Weight, ...]:
    weight = biology.weight
    return (weight.female, weight.male) if isinstance(weight, WeightBySex) else (weight,)


def _has_a_table(biology: BiologySettings) -> bool:
    return any(isinstance(each, WeightSource) for each in _weights_of(biology))


def _with_growth(stated: Any, biology: BiologySettings | None) -> Any:
    """Lengths follow the growth that gives the weights, in the same draw."""
    if biology is None or getattr(stated, "lengths", None) is None:
        return stated
    growth = [dict(each) if isinstance(each, Growth) else {} for each in _weights_of(biology)]
    return stated.model_copy(update={"lengths": stated.lengths.with_growth(growth)})


def _with_biology(
    known: Observations, stated: BiologySettings | None, folder: Path
) -> Observations:
    biology = read_biology(stated, folder, int(known.years[0])) if stated else None
    return replace(known, biology=biology)
