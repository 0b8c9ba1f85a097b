"""Selectivity at ages that a table of it does not have."""

import numpy as np

from mse.arrays import Floats, Ints

# A packed stock keeps 16 significant bits.
_CLOSE = 1e-4


def selectivity_at(like: Floats, ages: Ints, table: Floats) -> Floats:
    """One fleet's and sex's selectivity, [age], at any ages.

    A logistic is followed exactly. Any other is joined by lines. Beyond an end where it is falling
    away it goes on falling by the same ratio, and beyond any other it is level.
    """
    if (curve := _logistic_through(ages, table, like)) is not None:
        return np.where(like == ages, table, curve)
    joined = np.interp(like, ages, table)
    if len(ages) > 1:
        for end, inner, beyond in (0, 1, ages[0] - like), (-1, -2, like - ages[-1]):
            if table[end] < table[inner]:
                joined *= (table[end] / table[inner]) ** np.maximum(beyond, 0)
    return joined


def _logistic_through(ages: Ints, table: Floats, like: Floats) -> Floats | None:
    """1/s = a + b qᵃᵍᵉ, from three ages where it is steepest; None if the others are not on it."""
    if len(ages) < 4:
        return None
    first = min(max(int(np.diff(table).argmax()) - 1, 0), len(ages) - 3)
    if not 0 < table[first] < table[first + 1] < table[first + 2]:
        return None
    low, middle, high = (1 / table[first : first + 3]).tolist()
    if not low - middle > middle - high > 0:
        return None
    q = (middle - high) / (low - middle)
    b = (low - middle) / (1 - q)
    if not low > b:
        return None

    def curve(at: Floats | Ints) -> Floats:
        with np.errstate(over="ignore"):
            return 1 / (low - b + b * q ** (at - ages[first]))

    return curve(like) if np.abs(curve(ages) - table).max() < _CLOSE else None
