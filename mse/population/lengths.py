"""How long the fish of each age are."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
