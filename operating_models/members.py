"""Which member of an ensemble a replicate is."""

import numpy as np

from mse.arrays import Floats
from mse.streams import Streams
from operating_models.model import OperatingModel


def choose(weights: Floats, generator: np.random.Generator) -> int:
    """A place among some weights, with a chance in proportion to its own."""
    ends = np.cumsum(weights)
    return int(np.searchsorted(ends / ends[-1], generator.random(), side="right"))


def member_of(weights: Floats, streams: Streams) -> int:
    """The place of a replicate's member."""
    return choose(weights, streams.generator("member"))


def for_replicate(model: OperatingModel, streams: Streams) -> OperatingModel:
    """The model with this replicate's member for its stock, and so with that member's data."""
    if not hasattr(model.stock, "member"):
        return model
    return model.model_copy(update={"stock": model.stock.member(streams)})
