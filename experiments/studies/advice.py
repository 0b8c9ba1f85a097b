"""This year's advice, from the procedures of an experiment and a real stock."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.design.experiment import Experiment
from experiments.design.first_data import check_parts
from experiments.stocks.imported.stock import ImportedStock
from experiments.stocks.stock import Stock
from experiments.stocks.stock_file import load_stock
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import Unpublished
from mse.contracts.parts import Context
from mse.errors import InputError, choices
from mse.procedure import Procedure
from mse.procedure.lag import as_they_stood

if TYPE_CHECKING:
    from pandas import DataFrame


def advise(
    experiment: Experiment,
    stock: Stock | str | Path | None = None,
    *,
    procedure: str | None = None,
    since: int | None = None,
    last_tac: float | None = None,
) -> "DataFrame":
    """The TAC for the year after the data, from one procedure or from each that needs no truth.

    The stock is by default the experiment's own. A procedure that has set the TAC `since` some year
    is run again from then, for its calendar and its memory; by default it begins now, with the last
    catch for its last TAC. Where the fit or the rule failed, `failure` says why and `tac` is NaN.
    `doubts` are those of the fit that the TAC rests on, which may be an earlier year's.
    """
    import pandas as pd

    real, procedures = _real_stock(experiment, stock), _usable(experiment, procedure)
    _require_real_series(real, procedures.values())
    data = real.observations
    since = data.advice_year if since is None else since
    if not data.years[0] < since <= data.advice_year:
        raise InputError(
            f"since = {since}: give a year from {data.years[0] + 1} to {data.advice_year}"
        )
    if last_tac is not None and not 0 <= last_tac < math.inf:
        raise InputError(f"the last TAC must be 0 or more, not {last_tac}")
    first = as_they_stood(data, since)
    rows, second = {}, as_they_stood(data, since + 1) if since < data.advice_year else None
    for name, stated in procedures.items():
        informed = stated.model_copy(update={"estimator": real.inform(stated.estimator)}, deep=True)
        where = partial("procedures.{name}.{}, on {stock}".format, name=name, stock=real.name)
        check_parts(informed, where, first, lambda: second, planned=data.indices)
        context = Context.at_first(first, seed=experiment.seed)
        while context.year < data.advice_year:
            then = as_they_stood(data, context.year)
            context = informed.decide(then, context).next_context(context)
        if last_tac is not None:
            tacs = (*context.tacs[:-1], last_tac) if context.tacs else ()
            context = replace(context, last_tac=last_tac, tacs=tacs)
        decision = informed.decide(data, context)
        estimate = None if decision.failure else decision.estimate
        rows[name] = {
            "year": context.year,
            "tac": math.nan if decision.failure else decision.tac,
            "abc": getattr(decision.advice, "abc", None) or math.nan,
            **_state(estimate),
            "on_bound": ", ".join(getattr(estimate, "on_bound", ())),
            "failure": decision.failure,
            "doubts": _doubts(context.previous if decision.is_interim else decision.estimate),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("procedure").reset_index()


def _doubts(estimate: Estimate | None) -> str:
    return "; ".join(estimate.doubts()) if estimate and estimate.doubts else ""


def _state(estimate: Estimate | None) -> dict[str, float]:
    """There is no status against a reference point of zero."""
    biomass, b0, bmsy = (
        getattr(estimate, name, math.nan) for name in ("spawning_biomass", "b0", "bmsy")
    )
    return {
        "spawning_biomass": biomass,
        "depletion": biomass / (b0 or math.nan),
        "b_over_bmsy": biomass / (bmsy or math.nan),
    }


def _real_stock(experiment: Experiment, given: Stock | str | Path | None) -> Stock:
    if given is None:
        own = [model.stock for model in experiment.operating_models.values()]
        if len({getattr(each, "name", id(each)) for each in own}) > 1 or not isinstance(
            own[0], Stock
        ):
            raise InputError("the experiment has no single real stock; say which to advise on")
        given = own[0]
    stock = given if isinstance(given, Stock) else load_stock(given, to_fit=True)
    if isinstance(stock, ImportedStock) and not stock.ensemble.has_one_set_of_data:
        raise InputError(
            f"the members of {stock.name} have different data; say which one to advise on"
        )
    if not math.isfinite(stock.observations.catch.sum()):
        raise InputError(f"{stock.name} has no real data to give advice from")
    return stock


def _require_real_series(stock: Stock, procedures: Collection[Procedure]) -> None:
    """A report has its real indices, which are all that some procedures read."""
    lacking = getattr(stock, "unpublished", None) or Unpublished()
    names = {*lacking.indices}
    if not isinstance(stock, ImportedStock) or any(each.reads_ages for each in procedures):
        names |= {*lacking.ages}
    if any(each.reads_lengths for each in procedures):
        names |= {*lacking.lengths}
    if names:
        raise InputError(
            f"{stock.name} lacks real data of {', '.join(sorted(names))}, which an operating model "
            "simulates, so it cannot give advice; give the stock that was fitted"
        )


def _usable(experiment: Experiment, name: str | None) -> dict[str, Procedure]:
    procedures = experiment.procedures
    if name is not None:
        if name not in procedures:
            raise InputError(f"there is no procedure {name!r}. {choices(name, procedures)}")
        procedures = {name: procedures[name]}
    if untuned := procedures.keys() & experiment.tuning.keys():
        raise InputError(f"{untuned.pop()} is to be tuned; write its tuned value in its settings")
    usable = {key: each for key, each in procedures.items() if not each.needs_truth}
    if not usable:
        raise InputError(
            f"{name or 'every procedure'} needs the truth, which real data do not have"
        )
    return usable
