"""What a store says of its stocks that other programs fitted."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from experiments.store.reading import Store
from mse.streams import Streams
from operating_models.members import member_of


def about_stocks(store: Store) -> dict[str, Mapping[str, Any]]:
    """`ImportedStock.about` with the stock's name, by each operating model that has one."""
    stocks = {name: each["stock"] for name, each in store.settings["operating_models"].items()}
    return {
        model: {"name": stock["name"], **stock["about"]}
        for model, stock in stocks.items()
        # A user's own class of stock has a kind, and may have any other field.
        if "about" in stock and "kind" not in stock
    }


def imported_cautions(store: Store) -> list[str]:
    """A sentence for each doubt and limit, once for a stock that several models share."""
    found: dict[str, None] = {}
    for about in about_stocks(store).values():
        found |= dict.fromkeys(f"In the fit of {about['name']}, {d}." for d in about["doubts"])
        found |= dict.fromkeys(f"Of {about['name']}: {each}" for each in about["limits"])
    return list(found)


def members(store: Store, operating_model: str, replicates: range) -> Iterator[str]:
    """The name of each replicate's member, if it has one. It follows from the seed and the
    weights, so no array holds it."""
    if about := about_stocks(store).get(operating_model):
        names, weights = list(about["members"]), np.array(list(about["members"].values()))
        for each in replicates:
            yield names[member_of(weights, Streams(store.settings["seed"], each))]
