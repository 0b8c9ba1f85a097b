"""The `[data]` table of a stated stock: its past catch or F."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from experiments.files.tables.by_fleet import (
    ALL_FLEETS,
    ByFleet,
    FleetSource,
    NumbersSource,
    read_by_fleet,
)
from experiments.files.tables.catch import CatchSource
from experiments.files.tables.reading import read_table
from experiments.stocks.stock_data import DataSettings, read_observations
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.settings import Settings
from operating_models.stated.age_structured import StatedAgeStructured
from operating_models.stated.contract import Stated


class StatedData(Settings):
    """A stated stock is fitted to nothing. An operating model states its surveys and samples."""

    catch: CatchSource | None = None
    """The catch of every year, in all or by fleet."""
    catch_in_numbers: NumbersSource | None = None
    """That of the fleets that count their fish."""
    f: FleetSource | None = None
    """In place of a catch, F in the terms of `fishing_rate`: in all or by fleet."""

    @model_validator(mode="after")
    def _has_catch_or_f(self) -> Self:
        if bool(self.f) == bool(self.catch or self.catch_in_numbers):
            raise ValueError("give either a catch (catch, catch_in_numbers or both), or f")
        return self


def read_past(
    data: StatedData | None, stated: Stated, table: Mapping[str, Any], folder: Path
) -> tuple[Observations, dict[str, Any]]:
    """The years, fleets and tonnes; and the `[stated]` table, with any F or numbers as lists."""
    if data is None:
        return stated.no_catch(), dict(table)
    name = next(name for name, source in data if source)
    if stated.years:
        raise InputError(f"stated.years: data.{name} gives the years, so leave this out")
    known = read_observations(DataSettings(catch=data.catch), None, folder) if data.catch else None
    name, source = ("f", data.f) if data.f else ("catch_in_numbers", data.catch_in_numbers)
    if not isinstance(stated, StatedAgeStructured):
        if source or known is None:
            raise InputError(f"data.{name} is for a stock with ages. Give data.catch.")
        return known, dict(table)
    bycatch = [fleet for fleet, each in stated.fleets.items() if each.is_bycatch]
    counted = [fleet for fleet, each in stated.fleets.items() if each.catch_in_numbers]
    if source:
        taken = [*bycatch, *(known.fleets if known else ())]
        fleets = [each for each in stated.fleet_names if each not in taken]
        read = partial(read_by_fleet, fleets=fleets)
        found = read_table(source, folder, f"data.{name}", read, ByFleet.summary)
        scale = source.thousands if isinstance(source, NumbersSource) else 1.0
        table, counted = _with_lists(table, name, found, scale), [*counted, *found.values]
        if known and found.years != known.years.tolist():
            raise InputError(
                f"data.{name} runs from {found.years[0]} to {found.years[-1]}, but must have the "
                f"years of data.catch, {known.years[0]} to {known.years[-1]}"
            )
        stated = stated.model_copy(update={"years": (found.years[0], found.years[-1])})
    if known is None:
        return stated.no_catch(), dict(table)
    return _with_other_fleets(known, stated.fleet_names, counted, bycatch), dict(table)


def _with_lists(
    table: Mapping[str, Any], name: str, found: ByFleet, scale: float
) -> dict[str, Any]:
    stated = {**table, "fleets": dict(table.get("fleets", {}))}
    for fleet, values in found.values.items():
        if fleet == ALL_FLEETS and name != "f":
            raise InputError(f"data.{name}: head each column with the name of its fleet")
        own = stated
        if fleet != ALL_FLEETS:
            own = stated["fleets"][fleet] = dict(stated["fleets"].get(fleet, {}))
        if name in own:
            raise InputError(f"data.{name}: [stated] already has {name} as a list; keep one")
        own[name] = (scale * values).tolist()
    return stated


def _with_other_fleets(
    known: Observations, fleets: Sequence[str], counted: Sequence[str], bycatch: Sequence[str]
) -> Observations:
    """A bycatch fleet lands nothing, and the tonnes of a catch in numbers differ between draws."""
    others = dict.fromkeys(counted, np.nan) | dict.fromkeys(bycatch, 0.0)
    if not others:
        return known
    names, weighed = known.fleets, tuple(each for each in fleets if each not in others)
    if names == ("fishery",) and len(weighed) == 1:
        names = weighed  # A table does not name a lone fleet.
    if twice := [each for each in names if each in others]:
        raise InputError(
            f"data.catch has the fleet {twice[0]!r}, which also has "
            f"{'a bycatch_f' if twice[0] in bycatch else 'a catch in numbers'}; keep one"
        )
    columns = np.tile(list(others.values()), (len(known.years), 1))
    return replace(known, fleets=(*names, *others), catch=np.hstack([known.catch, columns]))
