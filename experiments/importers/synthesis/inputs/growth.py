"""Weight and maturity at age, from lengths that are normal at each age, as Stock Synthesis has."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from mse.arrays import Floats

_NO_AGE = 999
_OLD_RULE = -999


class GrowthRules(NamedTuple):
    """What the sexes share."""

    bins: Floats
    """The lower edge of each length bin."""
    oldest: int
    young_age: float
    old_age: float
    """The ages of the two reference lengths; 999 makes the second the asymptote."""
    decay: float
    """The mortality that weights the ages within the plus group, or a code."""
    added_sd: float
    spread: int
    """A CV (0, 1) or an SD (2, 3), linear in length (0, 2) or in age (1, 3)."""

    @property
    def middles(self) -> Floats:
        """Of the length bins."""
        widths = np.diff(self.bins)
        return self.bins + np.append(widths, widths[-1]) / 2


class Growth(NamedTuple):
    """One sex's parameters, in the order of the control file."""

    young_length: float
    old_length: float
    k: float
    young_spread: float
    old_spread: float
    a: float
    b: float


def lengths_at_age(rules: GrowthRules, growth: Growth, elapsed: float) -> Floats:
    """[age, length bin], the share of each age in each bin, some way through the year."""
    ages, young, old = np.arange(rules.oldest + 1) + elapsed, rules.young_age, rules.old_age
    gain = growth.old_length - growth.young_length
    reach = gain if old == _NO_AGE else gain / -np.expm1(-growth.k * (old - young))
    left_to_grow = reach * np.exp(-growth.k * (ages - young))
    left_to_grow[-1] *= _plus_group_share(rules, growth.k)
    length = growth.young_length + reach - left_to_grow
    if young > 0:
        straight = rules.bins[0] + (growth.young_length - rules.bins[0]) * ages / young
        length = np.where(ages < young, straight, length)

    old = min(old, rules.oldest)
    way = (
        (ages - young) / (old - young)
        if rules.spread % 2
        else (length - growth.young_length) / gain
    )
    way = np.where(ages < young, 0.0, np.where(ages >= old, 1.0, way))
    spread = growth.young_spread + way * (growth.old_spread - growth.young_spread)
    sd = rules.added_sd + (spread * length if rules.spread < 2 else spread)
    below = ndtr((rules.bins[1:] - length[:, None]) / np.maximum(sd[:, None], 1e-9))
    return np.diff(below, axis=1, prepend=0.0, append=1.0)


def _plus_group_share(rules: GrowthRules, k: float) -> float:
    """How much of the growth that is left at its youngest age the plus group has still to make."""
    if rules.decay == _OLD_RULE:
        beyond = np.arange(rules.oldest + 1)
        return float(np.average(1 - beyond / rules.oldest, weights=np.exp(-0.2 * beyond)))
    if rules.decay > 0:
        beyond = np.arange(2 * rules.oldest + 1)
        return float(np.average(np.exp(-k * beyond), weights=np.exp(-rules.decay * beyond)))
    return 1.0
