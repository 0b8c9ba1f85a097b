"""Numbers and tables as text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple


class Grid(NamedTuple):
    """A table whose cells are text. Its title stands over the names of the rows."""

    title: str
    rows: Sequence[str]
    columns: Mapping[str, Sequence[str]]


Blocks = Iterator[Grid | str]
"""Tables, and the sentences between them."""


def number(value: float, digits: int = 4) -> str:
    """To some significant digits, with thousands separated and no exponent unless it is tiny."""
    if value == 0 or not math.isfinite(value):
        return "n/a" if math.isnan(value) else f"{value:g}"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def with_error(value: float, error: float, sign: str = "") -> str:
    """A value ± its error, to the same decimals."""
    if math.isnan(value):
        return "n/a"
    size = max(abs(value), 0 if math.isnan(error) else error)
    decimals = 0 if size >= 100 else 1 if size >= 10 else 3
    text = f"{round(value, decimals) + 0.0:{sign},.{decimals}f}"
    return text if math.isnan(error) else f"{text} ± {error:,.{decimals}f}"
