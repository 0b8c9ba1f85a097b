"""How otoliths are misread."""

import numpy as np
from scipy.special import ndtr

from mse.arrays import Floats, Ints


def ageing_error(ages: Ints, sd: Floats, mean: Floats | None = None) -> Floats:
    """[true age, age as read], for normal readings rounded to the nearest of the ages."""
    centre = (ages if mean is None else mean)[:, None]
    edges = np.concatenate([[-np.inf], ages[:-1] + 0.5, [np.inf]])
    return np.diff(ndtr((edges - centre) / np.maximum(sd, 1e-9).reshape(-1, 1)), axis=1)
