"""A fit as one plain object: what `mse fit` prints, and a saved fit carries."""

import dataclasses
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from experiments.stocks.assessed_stock import AssessedStock
from mse.errors import InputError

INTERVAL = 0.9


def summarise(stock: AssessedStock, *, posterior: bool) -> dict[str, Any]:
    """`quantities` are at the mode, or the posterior's medians; `intervals` hold 90%."""
    if stored := stock.stored_summary():
        return stored
    about = {"stock": stock.name, "year": stock.observations.advice_year}
    return about | (_of_posterior(stock) if posterior else _of_mode(stock))


def by_year(stock: AssessedStock, *, posterior: bool) -> dict[str, Any]:
    """Each series at the mode, or its median in each year."""
    seen = stock.observations
    years = {"year": np.append(seen.years, seen.advice_year)}
    if not posterior:
        return years | stock.fit.yearly
    with warnings.catch_warnings(action="ignore"):  # The advice year of most series is all NaN.
        return years | {name: np.nanmedian(e, axis=0) for name, e in stock.posterior.yearly.items()}


def check_mode(
    stock: AssessedStock, *, residuals: bool, peels: int, profiles: Sequence[str], starts: int
) -> dict[str, Any]:
    """The diagnostics that are asked for, to add to a summary."""
    checks: dict[str, Any] = {}
    if residuals:
        checks["residuals"] = [each for each in stock.fit.residuals if len(each.years)]
    if peels:
        checks["retrospective"] = stock.retrospective(peels)
    if profiles:
        checks["profiles"] = {name: stock.fit.profile(name) for name in profiles}
    if starts:
        checks["jitter"] = stock.fit.jitter(starts, seed=stock.posterior_settings.seed)
    return checks


def strict(value: Any) -> Any:
    """In JSON's own types, with null for a number that is not finite."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_nan(value: Any) -> Any:
    """What `strict` made, with NaN again for each null."""
    if isinstance(value, Mapping):
        return {key: with_nan(each) for key, each in value.items()}
    if isinstance(value, list):
        return [with_nan(each) for each in value]
    return math.nan if value is None else value


def _of_mode(stock: AssessedStock) -> dict[str, Any]:
    fit = stock.fit
    summary: dict[str, Any] = {
        "method": "mode",
        "converged": fit.converged,
        "problems": [*fit.doubts]
        if fit.converged
        else ["the search for the mode did not converge"],
        "on_bound": fit.estimate.on_bound,
        "quantities": fit.quantities,
        "standard_errors": {},
        "intervals": {},
        "diagnostics": {"largest_gradient": fit.largest_gradient, "objective": fit.objective},
    }
    if fit.converged:
        try:
            summary |= {"standard_errors": fit.standard_errors}
            summary |= {"intervals": fit.intervals(INTERVAL)}
        except InputError as error:
            summary["problems"].append(str(error))
    return summary


def _of_posterior(stock: AssessedStock) -> dict[str, Any]:
    posterior = stock.posterior
    low, high = posterior.quantile((1 - INTERVAL) / 2), posterior.quantile((1 + INTERVAL) / 2)
    methods = dict.fromkeys(each.posterior_settings.method for each in stock.pooled or [stock])
    return {
        "method": ", ".join(methods),
        "converged": posterior.converged,
        "problems": (*posterior.problems, *stock.doubts),
        "on_bound": posterior.on_bound,
        "quantities": posterior.quantities,
        "intervals": {name: (low[name], high[name]) for name in low},
        "diagnostics": {"draws": len(posterior), **posterior.diagnostics, "dic": posterior.dic},
        "mixing": posterior.mixing,
    }
