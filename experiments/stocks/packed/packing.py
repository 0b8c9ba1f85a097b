"""Writing a packed stock."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from estimators.inference.priors import Prior
from experiments.files.parts import KIND_OF
from experiments.files.syncing import make_folder
from experiments.files.whole_file import whole_file
from experiments.stocks.assessed_stock import cautions_of
from experiments.stocks.fit_summary import strict, summarise
from experiments.stocks.packed.archive import write_archive
from experiments.stocks.stock import Stock
from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock, DrawnStock, Unpublished
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.settings import Settings
from mse.streams import Streams
from operating_models.dynamics.replay import replay, unlived
from operating_models.dynamics.schedules import past_rates

MOST_DRAWS = 20_000


def pack(stock: Stock, folder: str | Path, *, draws: int = 1000) -> Path:
    """Write a stock's draws and its estimator's settings to a new folder. Returns the stock file.

    Of the observations, only the biology, the years and the mean stated precisions are kept.
    """
    folder = Path(folder)
    if not 1 <= draws <= MOST_DRAWS:
        raise InputError(f"draws is {draws}, and must be from 1 to {MOST_DRAWS:,}")
    _require_room(folder)
    if stock.estimator is not None and type(stock.estimator) not in KIND_OF:
        raise InputError(f"a fit by {type(stock.estimator).__name__} cannot be packed")
    drawn, real = _draws(stock, draws), stock.observations
    for caution in cautions_of(stock):
        warnings.warn(caution, stacklevel=2)
    summary = strict(summarise(stock, posterior=stock.conditioning == "posterior"))
    del summary["stock"]  # It may be a path, which says nothing to whoever is given the draws.
    parts: dict[str, list[Any]] = {
        "known": [replace(real, catch=np.full(real.catch.shape, np.nan), indices={}, ages={})],
        "calendars": [_calendars(real, drawn[0])],
        "stock": [_without_consequences(each) for each in drawn],
    }
    if isinstance(drawn[0], AgeStructuredStock):
        parts["f"] = [_fishing_rates(each, real) for each in drawn]
    tables = {
        "description": f"{len(drawn):,} draws from the fit of {stock.name}",
        "draws": "draws.npz",
        "estimator": {"kind": KIND_OF[type(stock.estimator)], **_as_toml(stock.estimator)},
    }
    try:
        make_folder(folder.parent)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with whole_file(folder, _require_room) as draft:
        draft.mkdir()
        write_archive(draft / "draws.npz", parts, {"draws": len(drawn), "summary": summary})
        (draft / "stock.toml").write_text(tomlkit.dumps(tables), encoding="utf-8")
    return folder / "stock.toml"


def _require_room(folder: Path) -> None:
    if folder.exists():
        raise InputError(f"{folder} is already there, and is left as it is; give a new folder")


def _draws(stock: Stock, count: int) -> list[DrawnStock]:
    """A posterior is thinned evenly, so that pooled fits keep their shares."""
    first = stock.draw(Streams(0, 0).generator("stock"))  # It refuses a fit that did not converge.
    if stock.conditioning == "mode":
        return [first]
    if stock.conditioning == "laplace":
        return [stock.draw(Streams(0, n).generator("stock")) for n in range(count)]
    posterior = stock.posterior
    count = min(count, len(posterior))
    thinned = (posterior.stock(n * len(posterior) // count) for n in range(count))
    return [each for each in thinned if each is not None] or [first]


def _calendars(real: Observations, drawn: DrawnStock) -> Unpublished:
    """Of the series that the fit used."""

    def mean(stated: Floats) -> Floats:
        known = stated[np.isfinite(stated)]
        return np.full(len(stated), float(f"{known.mean():.2g}") if len(known) else np.nan)

    return Unpublished(
        indices={
            name: replace(each, values=each.values * np.nan, cv=mean(each.cv))
            for name, each in real.indices.items()
        },
        ages={
            name: replace(
                each, proportions=each.proportions * np.nan, sample_sizes=mean(each.sample_sizes)
            )
            for name, each in real.ages.items()
            if name in getattr(drawn, "ages", ())
        },
    )


def _without_consequences(drawn: DrawnStock) -> DrawnStock:
    """A replay brings them back. A stock without ages keeps its whole history."""
    if not isinstance(drawn, AgeStructuredStock):
        return drawn
    past = drawn.history
    history = unlived(past.years, past.recruitment_deviation, past.deviation_sd)
    numbers = drawn.initial_numbers
    return replace(drawn, history=history, numbers=numbers, past_catch=None, past_f=None)


def _fishing_rates(drawn: Any, real: Observations) -> Floats:
    if drawn.past_f is not None:
        return np.array(drawn.past_f)
    return replay(drawn, past_rates(drawn), real.catch).f


def _as_toml(value: Any) -> Any:
    """Settings that differ from their defaults, with each prior on one line."""
    if isinstance(value, Settings):
        fields = type(value).model_fields
        stated = {
            name: _as_toml(each)
            for name, each in sorted(value, key=lambda item: item[0] != "kind")
            if each is not None
            and (name == "kind" or each != fields[name].get_default(call_default_factory=True))
        }
        if not isinstance(value, Prior):
            return stated
        line = tomlkit.inline_table()
        line.update(stated)
        return line
    if isinstance(value, Mapping):
        return {key: _as_toml(each) for key, each in value.items()}
    return [_as_toml(each) for each in value] if isinstance(value, tuple | list) else value
