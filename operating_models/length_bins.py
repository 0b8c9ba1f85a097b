"""Length bins, as users state them for a stock or for its samples."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator, TypeAdapter

from mse.settings import NonNegative, Positive, Settings

MOST_BINS = 500
_EDGES = TypeAdapter(tuple[NonNegative, ...])


class EvenBins(Settings):
    """Length bins of one width, by their lower edges."""

    first: NonNegative
    """The lower edge of the first, in cm."""
    last: Positive
    """The lower edge of the last."""
    width: Positive
    """In cm."""


def _edges(given: Any) -> tuple[float, ...]:
    if isinstance(given, dict | EvenBins):
        even = EvenBins.model_validate(given)
        steps = min((even.last - even.first) / even.width, MOST_BINS)
        if abs(steps - round(steps)) > 1e-6:
            raise ValueError(f"{even.first:g} to {even.last:g} is no whole number of widths")
        given = [even.first + step * even.width for step in range(round(steps) + 1)]
    edges = _EDGES.validate_python(given)
    if not 2 <= len(edges) <= MOST_BINS or any(low >= high for low, high in pairwise(edges)):
        raise ValueError(f"give the lower edges of 2 to {MOST_BINS} bins, from the shortest up")
    return edges


Bins = Annotated[EvenBins | tuple[NonNegative, ...], BeforeValidator(_edges)]
"""Once it is validated, it is always the lower edges."""
