"""How otoliths are misread."""

import numpy as np
from scipy.special import ndtr

from mse.arrays import Floats, Ints


def ageing_error(ages: Ints, sd: Floats, mean: Floats | None = None, youngest: int = 0) -> Floats:
    """[true age, age as read], for normal readings that are rounded down to one of the ages.

    By default a reading's mean is the age + 0.5, which has no bias. None falls below `youngest`.
    """
    centre = ages + 0.5 if mean is None else mean
    edges = np.where(ages[1:] > youngest, ages[1:], -np.inf)
    below = ndtr((edges - centre[:, None]) / np.maximum(sd, 1e-9).reshape(-1, 1))
    matrix = np.diff(below, axis=1, prepend=0.0, append=1.0)
    # Products of these with small numbers of fish would be subnormal, and very slow.
    matrix[matrix < 1e-30] = 0.0
    return matrix
