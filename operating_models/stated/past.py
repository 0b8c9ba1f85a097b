"""How any kind of stated stock comes by its history."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import cache

import numpy as np
import scipy

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import History
from mse.errors import InputError
from mse.streams import Streams
from operating_models.dynamics.replay import unlived
from operating_models.recruitment.contract import Recruitment, check_years, draw
from operating_models.recruitment.lognormal import Lognormal
from operating_models.stated.contract import Unreachable

_STEADY = Lognormal()


def require_two(given: Mapping[str, object]) -> None:
    """Any two of a size, a depletion and a catch settle the third."""
    if len(have := [name for name, value in given.items() if value]) != 2:
        raise InputError(
            f"stated: give exactly two of {', '.join(given)}. It has "
            f"{' and '.join(have) or 'none'}."
        )


def past_luck(process: Recruitment | None, sd: float | None, years: Ints, luck: Streams) -> History:
    """The first year is in equilibrium, and the process carries on from it."""
    first = unlived(years[:1].copy(), np.zeros(1), sd or 0.0)
    later = range(int(years[0]) + 1, int(years[-1]) + 1)
    if process is not None:
        _check_years(process, later)
    drawn = draw(deepcopy(process) if process else _STEADY, later, first, luck)
    if sd is None:
        sd = float(drawn[np.isfinite(drawn)].std())
    return unlived(years, np.append(0.0, drawn), sd)


def _check_years(process: Recruitment, later: range) -> None:
    """It may also name the first year, though that one's recruits are on the curve."""
    with suppress(InputError):
        return check_years(process, range(later.start - 1, later.stop))
    try:
        check_years(process, later)
    except InputError as error:
        raise InputError(f"stated.recruitment: {error}") from None


def effort_by_year(effort: Sequence[float], years: int) -> Floats:
    """Points spread evenly over the years and joined by lines, with a peak of one."""
    points = np.linspace(0, years - 1, len(effort))
    return np.interp(np.arange(years), points, effort) / max(effort)


def reach(
    depletion: Callable[[float], float], target: float, ends: tuple[float, float], span: str
) -> float:
    """The value that gives a depletion, which falls from one of `ends` to the other."""
    depletion = cache(depletion)  # The search asks for both ends again.
    highest, lowest = map(depletion, ends)
    if math.isclose(target, highest, rel_tol=1e-12):
        return ends[0]
    if not lowest <= target <= highest:
        raise Unreachable(
            f"a depletion of {target:.3g} cannot be reached: from {span}, the history ends "
            f"between {highest:.3g} and {lowest:.3g}"
        )
    return float(scipy.optimize.brentq(lambda x: depletion(x) - target, *ends, xtol=1e-14))
