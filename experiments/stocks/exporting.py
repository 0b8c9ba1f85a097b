"""A stock with ages, as arrays that other programs can take."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from experiments.files.csv_out import require_room
from experiments.importers.arrays.layout import LONGEST
from experiments.importers.arrays.writing import write_arrays
from experiments.stocks.assessed_stock import AssessedStock, cautions_of
from mse.contracts.fitted_stock import AgeStructuredStock, FittedStock, Unpublished
from mse.contracts.given_history import GivenHistory, Reported
from mse.errors import InputError
from mse.streams import Streams
from operating_models.given.fit import GivenFit
from operating_models.given.history_of import history_of
from operating_models.model import OperatingModel
from operating_models.replicate import Replicate

USUAL_DRAWS = 100


def export_stock(stock: AssessedStock, path: Path, draws: int | None) -> None:
    """Other programs' fits are each written once, with their weights, if `draws` has room."""
    if path.suffix.lower() != ".nc":
        raise InputError(f"{path} must end in .nc, since a stock is written as NetCDF")
    if draws is not None and not 1 <= draws <= LONGEST["draw"]:
        raise InputError(f"draws is {draws}, and must be from 1 to {LONGEST['draw']:,}")
    require_room(path)
    members = getattr(getattr(stock, "ensemble", None), "members", ())
    all_given = members and all(isinstance(each.content, bytes) for each in members)
    in_full = all_given and len(members) <= (draws or LONGEST["draw"])
    count = 1 if stock.conditioning == "mode" else draws or USUAL_DRAWS

    def histories() -> Iterator[GivenHistory]:
        if in_full:
            return (replace(_as_given(each.stock), draw_weight=each.weight) for each in members)
        return (_drawn(stock, Streams(0, number)) for number in range(count))

    write_arrays(path, histories, title=Path(stock.name).name)
    for caution in cautions_of(stock):
        warnings.warn(caution, stacklevel=3)


def _as_given(fit: GivenFit) -> GivenHistory:
    spawning = fit.draw(np.random.default_rng(0)).history.spawning_biomass
    return replace(fit.history, draw_weight=1.0, reported=Reported(spawning_biomass=spawning))


def _drawn(stock: Any, streams: Streams) -> GivenHistory:
    """The stock of one replicate. An index needs values, so any that it lacks are simulated."""
    member: FittedStock = stock.member(streams) if hasattr(stock, "member") else stock
    if isinstance(member, GivenFit):
        return _as_given(member)
    drawn, real = member.draw(streams.generator("stock")), member.observations
    if not isinstance(drawn, AgeStructuredStock):
        raise InputError(f"{stock.name} has no ages, so it has no arrays to export")
    calendars, notes = getattr(member, "unpublished", None) or Unpublished(), []
    real = replace(real, ages={**calendars.ages, **real.ages})
    if lacking := [name for name in calendars.indices if name not in real.indices]:
        seen = Replicate(OperatingModel(stock=member), streams, years=1).start(ages=False).observe()
        real = replace(real, indices=seen.indices)
        notes.append(f"The values of these indices are simulated: {', '.join(lacking)}.")
    return replace(history_of(drawn, real), notes=tuple(notes))
