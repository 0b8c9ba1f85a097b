"""How a model's expectations differ from its data."""

from dataclasses import dataclass
from typing import Literal

from mse.arrays import Floats, Ints


@dataclass(frozen=True, slots=True, kw_only=True)
class Residuals:
    """One index series or one source of ages. Each array has an entry for every observation."""

    kind: Literal["index", "ages"]
    series: str
    years: Ints
    observed: Floats
    """The index, or the proportion of that year's sample."""
    expected: Floats
    standardised: Floats
    """Observed less expected, on the likelihood's scale and over its standard deviation."""
    ages: Ints | None = None
    """For ages that are pooled, the youngest."""
    sexes: Ints | None = None
    """0 for females, or for both sexes together; 1 for males."""
