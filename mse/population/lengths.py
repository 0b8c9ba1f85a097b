"""How long the fish of each age are."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy

from mse.arrays import Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Lengths:
    """The lengths of a stock, and of the fish that each gear takes from it."""

    bins: Floats
    """[bin], the lower edge of each, in cm. The first and the last hold the tails."""
    at_age: Floats
    """[sex, age, bin], the share of each age's fish in each bin, at mid-year."""
    gears: Mapping[str, Floats] = field(default_factory=dict)
    """[sex, bin] by fleet or survey: how likely a fish of each length is to be in its samples,
    relative to others of its age. For a fleet that is selectivity × retention. A gear that is not
    here takes all the lengths of an age alike."""
    discards: Mapping[str, Floats] = field(default_factory=dict)
    """The same by fleet, for the discards that die: selectivity × (1 − retention) × mortality."""

    @property
    def middles(self) -> Floats:
        """[bin], the length that stands for each. The last is as wide as the one before."""
        widths = np.diff(self.bins)
        return self.bins + np.append(widths, widths[-1]) / 2

    def mean(self, by_length: Floats, among: Floats | None = None) -> Floats:
        """[sex, age], the mean of a quantity, [sex, bin], over all the fish of each age.

        With `among`, [sex, bin], it is over those that a gear of that selectivity takes.
        """
        return (self.taken_by(among) * by_length[..., None, :]).sum(axis=-1)

    def taken_by(self, gear: Floats | None) -> Floats:
        """[sex, age, bin], as `at_age`, of the fish that a gear, [sex, bin], takes.

        An age of which it takes none keeps its own lengths.
        """
        if gear is None:
            return self.at_age
        taken = self.at_age * gear[..., None, :]
        total = taken.sum(axis=-1, keepdims=True)
        return np.divide(taken, total, out=self.at_age.copy(), where=total > 0)


def normal_lengths(bins: Floats, mean: Floats, sd: Floats) -> Floats:
    """[..., bin], the share in each bin of normal lengths. The first and last hold the tails."""
    z = (bins[1:] - mean[..., None]) / np.maximum(sd[..., None], 1e-9)
    return np.diff(scipy.special.ndtr(z), prepend=0.0, append=1.0)
