"""A stock's variants, fitted and set beside its reference case."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from experiments.stocks.fit_summary import summarise
from experiments.stocks.stock import Stock
from mse.contracts.observations import Observations


def compare(stocks: Mapping[str, Stock]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each posterior's summary, with its Bayes factor and its DIC against the first.

    Both are NaN for other observations than the first's, which no such measure can compare, and
    for draws that did not converge.
    """
    reference = next(iter(stocks.values()))
    against = None
    for name, stock in stocks.items():
        summary = summarise(stock, posterior=True)
        scores = math.nan, math.nan
        if _same_observations(stock.observations, reference.observations):
            scores = _log_evidence(stock), stock.posterior.dic if summary["converged"] else math.nan
        against = against or scores
        factor = math.exp(min(scores[0] - against[0], 700))
        yield name, summary | {"bayes_factor": factor, "dic_difference": scores[1] - against[1]}


def _log_evidence(stock: Stock) -> float:
    resampled = stock.sampled(method="sir").posterior
    return resampled.log_marginal_likelihood if resampled.converged else math.nan


def _same_observations(ours: Observations, theirs: Observations) -> bool:
    """The catch may differ: models are conditioned on it, and give it no likelihood."""

    def fitted(data: Observations) -> Any:
        values = [each.values for each in data.indices.values()]
        values += [each.proportions.ravel() for each in data.ages.values()]
        return np.sort(np.concatenate([np.empty(0), *values]))

    return bool(np.array_equal(fitted(ours), fitted(theirs)))
