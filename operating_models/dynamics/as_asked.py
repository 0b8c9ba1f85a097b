"""A drawn stock, with what its operating model says in place of its own settings."""

from dataclasses import replace
from typing import Any

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.schedules import Outlook
from mse.errors import InputError
from operating_models.dynamics.fishing_rate import check_ages
from operating_models.dynamics.replay import past_of, with_history
from operating_models.dynamics.schedules import directed, has_discards, past_rates
from operating_models.model import OperatingModel


def as_asked(stock: AgeStructuredStock, model: OperatingModel) -> AgeStructuredStock:
    """The same fish die in its history, though its catch and its F may be counted anew."""
    if model.future == "last_year":
        stock = replace(stock, future=None, benchmark=None)
    if model.survival_sd is not None:
        stock = replace(stock, survival_sd=model.survival_sd)
    terms: dict[str, Any] = {}
    if model.tac_counts not in (None, stock.catch_counts) and (
        model.bycatch or has_discards(stock)
    ):
        terms["catch_counts"] = model.tac_counts
    if model.fishing_rate not in (None, stock.fishing_rate):
        terms["fishing_rate"] = model.fishing_rate
    if terms or model.bycatch:
        stock = _recounted(stock, terms, model)
    if stock.bycatch_f is not None:
        _check_bycatch(stock, model)
    return stock


def _recounted(
    stock: AgeStructuredStock, terms: dict[str, Any], model: OperatingModel
) -> AgeStructuredStock:
    catch = model.stock.observations.catch if stock.past_catch is None else stock.past_catch
    state, _ = past_of(stock, past_rates(stock), catch)
    fleets = model.stock.observations.fleets
    held = {
        fleets.index(name): state.f[-1, fleets.index(name)] if f == "last" else f
        for name, f in model.bycatch.items()
    }
    if held:
        terms = terms | {"bycatch_f": _with_bycatch(stock, stock.bycatch_f, held)}
    asked = replace(stock, past_f=state.f, **terms)
    check_ages(asked)
    if held:
        asked = replace(
            asked,
            f_share=_without_bycatch(asked, stock.f_share),
            future=_outlook(asked, stock.future, held),
            benchmark=_outlook(asked, stock.benchmark, held),
        )
    rates = past_rates(asked)
    anew = with_history(asked, rates, past_of(asked, rates, catch)[0])
    history = replace(stock.history, fishing_mortality=anew.history.fishing_mortality)
    if terms.keys() == {"fishing_rate"}:
        return replace(asked, history=history)
    history = replace(history, catch=anew.history.catch)
    return replace(asked, history=history, past_catch=anew.past_catch)


def _with_bycatch(stock: AgeStructuredStock, own: Floats | None, held: dict[int, float]) -> Floats:
    f = np.full(len(stock.selectivity), np.nan) if own is None else own.copy()
    f[list(held)] = list(held.values())
    return f


def _outlook(
    stock: AgeStructuredStock, own: Outlook | None, held: dict[int, float]
) -> Outlook | None:
    if own is None:
        return None
    bycatch_f = None if own.bycatch_f is None else _with_bycatch(stock, own.bycatch_f, held)
    return replace(own, f_share=_without_bycatch(stock, own.f_share), bycatch_f=bycatch_f)


def _without_bycatch(stock: AgeStructuredStock, shares: Floats) -> Floats:
    shares = shares * directed(stock)
    if not shares.any(axis=-1).all():
        raise InputError("bycatch: this leaves no fleet with a share of F, to take the TAC")
    return shares / shares.sum(axis=-1, keepdims=True)


def _check_bycatch(stock: AgeStructuredStock, model: OperatingModel) -> None:
    if stock.catch_equation == "pope":
        raise InputError("bycatch at a fixed F needs Baranov's equation, and this stock has Pope's")
    for name, takes_tac in zip(model.stock.observations.fleets, directed(stock), strict=True):
        if model.allocation.get(name) and not takes_tac:
            raise InputError(
                f"allocation: {name} is bycatch at a fixed F, and has no share of a TAC"
            )
