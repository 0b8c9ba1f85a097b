"""One member of an ensemble, of which little is unpacked until a replicate needs it."""

import hashlib
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from experiments.stocks.imported.encoding import decode, encode
from mse.contracts.fitted_stock import AgeStructuredStock, FittedStock, Unpublished
from mse.contracts.given_history import GivenHistory, Reported
from mse.errors import InputError
from operating_models.given.fit import GivenFit, GuardError

SERIES = ("indices", "ages", "lengths")
_UNPACKED_AT_ONCE = 8


class Outline(NamedTuple):
    """All that is asked of every member, in plain values."""

    years: tuple[int, int]
    ages: tuple[int, int]
    sexes: int
    fleets: tuple[str, ...]
    calendars: Mapping[str, Mapping[str, tuple[int, ...]]]
    """The years of each series, by its kind among `SERIES` and by its name."""
    catch_sha256: str
    data_sha256: str
    terms: Mapping[str, Any]
    """What its F, catch and biomass mean, and whether it has its own future and benchmarks."""
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    folded: tuple[str, ...] = ()
    """The note on what was folded, if anything was."""
    comparisons: tuple[tuple[str, float, float], ...] = ()
    """Each is a quantity, our value and the assessment's."""
    refusal: str = ""
    """The guard's, if it has one."""


class Member(NamedTuple):
    """Its weight is relative to the others'."""

    name: str
    weight: float
    outline: Outline
    content: bytes | FittedStock
    """A compressed history, or a stock of our own."""

    @property
    def stock(self) -> FittedStock:
        """With its own real data."""
        return _unpacked(self.content) if isinstance(self.content, bytes) else self.content


def given_member(name: str, history: GivenHistory) -> Member:
    """A history that is checked now, and never again."""
    try:
        fit, refusal = GivenFit(history), ""
    except GuardError as error:
        fit, refusal = GivenFit(history, guard=False), str(error)
    outline = _outline(fit)._replace(
        doubts=fit.doubts,
        notes=fit.notes[bool(history.folded) :],
        folded=fit.notes[: bool(history.folded)],
        comparisons=tuple((row[0], float(row[1]), float(row[2])) for row in fit.comparisons),
        refusal=refusal,
    )
    content = zlib.compress(encode(replace(history, reported=Reported())), 3)
    return Member(name, history.draw_weight, outline, content)


def own_member(name: str, stock: FittedStock) -> Member:
    """It is fitted now if it must be, so that no worker does that again."""
    outline = _outline(stock)._replace(doubts=tuple(getattr(stock, "doubts", ())))
    return Member(name, 1.0, outline, stock)


@lru_cache(maxsize=_UNPACKED_AT_ONCE)
def _unpacked(content: bytes) -> GivenFit:
    return GivenFit(decode(zlib.decompress(content)), guard=False)


def _m_before_spawning(drawn: AgeStructuredStock) -> tuple[float, float] | None:
    """The least and the greatest of the last year's, if it has its own."""
    shares = drawn.m_before_spawning
    return None if shares is None else (float(shares[-1].min()), float(shares[-1].max()))


def _outline(stock: FittedStock) -> Outline:
    drawn, real = stock.draw(np.random.default_rng(0)), stock.observations
    if not isinstance(drawn, AgeStructuredStock):
        raise InputError("it has no ages, and every member of an ensemble needs them")
    simulated = getattr(stock, "unpublished", None) or Unpublished()
    series = {kind: {**getattr(real, kind), **getattr(simulated, kind)} for kind in SERIES}
    data = [getattr(real, each.name) for each in fields(real) if each.name != "biology"]
    return Outline(
        years=(int(real.years[0]), int(real.years[-1])),
        ages=(int(drawn.biology.ages[0]), int(drawn.biology.ages[-1])),
        sexes=drawn.biology.sexes,
        fleets=tuple(real.fleets),
        calendars={
            kind: {name: tuple(each.years.tolist()) for name, each in named.items()}
            for kind, named in series.items()
        },
        catch_sha256=hashlib.sha256(encode([real.fleets, real.catch])).hexdigest(),
        data_sha256=hashlib.sha256(encode(data)).hexdigest(),
        terms={
            "tac_counts": drawn.catch_counts,
            "fishing_rate": drawn.fishing_rate,
            "catch_equation": drawn.catch_equation,
            "spawning_time": drawn.spawning_time,
            "m_before_spawning": _m_before_spawning(drawn),
            "has_future": drawn.future is not None,
            "has_benchmark": drawn.benchmark is not None,
        },
    )
