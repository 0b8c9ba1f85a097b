"""What a store says of its stocks that other programs fitted."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from experiments.store.reading import Store
from mse.streams import Streams
from operating_models.members import member_of


def about_stocks(store: Store) -> dict[str, Mapping[str, Any]]:
    """`ImportedStock.about` with the stock's name, by each operating model that has one."""
    models = store.settings["operating_models"]
    return {name: about for name, each in models.items() if (about := _about(each))}


def imported_cautions(store: Store) -> list[str]:
    """A sentence for each doubt and limit, once however many stocks share it."""
    doubts: dict[str, None] = {}
    limits: dict[str, dict[str, None]] = {}
    for about in about_stocks(store).values():
        doubts |= dict.fromkeys(f"In the fit of {about['name']}, {d}." for d in about["doubts"])
        for each in about["limits"]:
            limits.setdefault(each, {})[about["name"]] = None
    return [*doubts, *(f"Of {', '.join(names)}: {each}" for each, names in limits.items())]


def has_two_sets_of_rates(settings: Mapping[str, Any]) -> bool:
    """Whether a described operating model takes its reference points from an assessment's
    benchmarks, which need not have the rates of its future."""
    own = settings.get("future") != "last_year" and not settings.get("reference_years")
    return own and any(each["has_benchmark"] for each in _about(settings).get("terms", ()))


def members(store: Store, operating_model: str, replicates: range) -> Iterator[str]:
    """The name of each replicate's member, if it has one. It follows from the seed and the
    weights, so no array holds it."""
    if about := about_stocks(store).get(operating_model):
        names, weights = list(about["members"]), np.array(list(about["members"].values()))
        for each in replicates:
            yield names[member_of(weights, Streams(store.settings["seed"], each))]


def _about(model: Mapping[str, Any]) -> Mapping[str, Any]:
    """A user's own class of stock has a kind, and may have any other field."""
    stock = model["stock"]
    is_imported = "about" in stock and "kind" not in stock
    return {"name": stock["name"], **stock["about"]} if is_imported else {}
