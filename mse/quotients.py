"""Division of arrays that may hold zeros."""

import numpy as np

from mse.arrays import Floats


def ratio(top: Floats, bottom: Floats, otherwise: Floats | float) -> Floats:
    """The quotient, wherever the bottom is above zero."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    quotient = np.broadcast_to(otherwise, shape).astype(float)
    return np.divide(top, bottom, out=quotient, where=bottom > 1e-200)
