"""Numbers and lists as a sentence has them."""

import math
from collections.abc import Callable, Iterable

from experiments.reports.tables.text import number
from mse.metrics.moments import Summary
from mse.metrics.objectives import doubt

_MOST_LISTED = 5


def listed(names: Iterable[str]) -> str:
    """Quoted, as names may hold commas, and cut short if they are many."""
    quoted = [f"“{name}”" for name in names]
    if len(quoted) > _MOST_LISTED:
        quoted[_MOST_LISTED - 1 :] = [f"{len(quoted) - _MOST_LISTED + 1} others"]
    return " and ".join(filter(None, (", ".join(quoted[:-1]), *quoted[-1:])))


def rounded(value: float) -> str:
    """To three significant digits."""
    return number(float(f"{value:.3g}"), 3)


def percent(share: float) -> str:
    """Never rounded to none or to all unless it is so."""
    if 0 < abs(share) < 0.001 or 0.999 < share < 1:
        return "over 99.9%" if share > 0.5 else "under 0.1%" if share > 0 else "-0.1%"
    return f"{share:.1%}" if 0 < abs(share) < 0.1 or 0.99 < share < 1 else f"{share + 0.0:.0%}"


def ranged(
    summary: Summary, text: Callable[[float], str], unit: str = "", *, lowest: float = 0.0
) -> str:
    """A value, and its 95% interval of Monte Carlo error in brackets."""
    return _ranged(summary.value, doubt(summary, False), text, unit, lowest, math.inf)


def share(summary: Summary) -> str:
    """Likewise, for a probability."""
    return _ranged(summary.value, doubt(summary, True), percent, "", 0, 1)


def _ranged(
    value: float, reach: float, text: Callable[[float], str], unit: str, low: float, high: float
) -> str:
    if math.isnan(reach):
        return f"{text(value)}{unit} (error unknown)"
    ends = text(max(value - reach, low)), text(min(value + reach, high))
    return f"{text(value)}{unit}" + (f" ({ends[0]} to {ends[1]})" if ends[0] != ends[1] else "")
