"""Whether a truth can be fished as hard as its own FMSY."""

import numpy as np
from numpy.typing import ArrayLike

WHAT_FOLLOWS = (
    "No catch can then count as overfishing, or hold the stock at BMSY, so status against FMSY "
    "and BMSY flatters every procedure. Judge by B0, or raise max_f if that would reach it."
)


def out_of_reach(fmsy: ArrayLike, highest_f: ArrayLike) -> int:
    """In how many replicates. A search for FMSY that finds no peak ends just short of its limit."""
    return int(np.count_nonzero(np.divide(fmsy, highest_f) >= 1 - 1e-5))
