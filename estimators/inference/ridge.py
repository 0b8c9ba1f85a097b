"""Keeping normal draws on the curved ridge of a model that takes its catch exactly.

Such a model's last biomass is a small difference between all that the stock produced and all that
was caught. The data hold it tightly, so the posterior is a thin ridge, which bends because
recruitment is the exponential of a deviation. A normal draw goes straight on, and fishing compounds
the miss. So each draw is moved until the log of its last biomass is what the slopes at the mode
predict. That is Laplace's approximation with that log as a parameter, as the fit's intervals are.
"""

import math

import numpy as np
import scipy

from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import set_values
from estimators.inference.parameters import Space
from mse.arrays import Floats

# On the search scale. The slope of the log biomass can be anything from 1 to many millions.
_STEPS, _SMALL_RISE = (1e-6, 1e-9, 1e-12), 1e-3
# In tonnes, for a stock that died out.
_NEXT_TO_NONE = 1e-9
_TOLERANCE = 1e-8
_MOST_DOUBLINGS = 12


class Ridge:
    """The slopes of the last log biomass at a mode, and the direction in which draws are moved."""

    def __init__(self, model: Model, mode: Mode, root: Floats) -> None:
        self._model, self._x = model, mode.x
        space = model.space(mode.values)
        self._level = self._log_biomass(space, mode.x)
        self._slopes = np.array([self._slope(space, axis) for axis in np.eye(len(mode.x))])
        direction = _shares(model, len(space.scales)) * (root**2).sum(axis=1) * self._slopes
        slope = float((direction * self._slopes).sum())
        self._direction = direction / slope if slope > 0 else None

    def onto(self, space: Space, x: Floats) -> Floats | None:
        """The draw x, moved to its predicted biomass; None if no move gives it."""
        if (direction := self._direction) is None:
            return x
        wanted = self._level + float((self._slopes * (x - self._x)).sum())
        misses: dict[float, float] = {}

        def miss(move: float) -> float:
            if move not in misses:
                misses[move] = self._log_biomass(space, x + move * direction) - wanted
            return misses[move]

        near, far = 0.0, -miss(0.0)
        for _ in range(_MOST_DOUBLINGS):
            if math.isnan(far) or math.isnan(miss(far)):
                return None
            if miss(near) * miss(far) <= 0:
                try:
                    return x + direction * float(
                        scipy.optimize.brentq(miss, near, far, xtol=_TOLERANCE)
                    )
                except ValueError:  # It met a place at which the model cannot be run.
                    return None
            near, far = far, 2 * far
        return None

    def _slope(self, space: Space, axis: Floats) -> float:
        for step in _STEPS:
            above, below = (self._log_biomass(space, self._x + s * axis) for s in (step, -step))
            if abs(above - below) < _SMALL_RISE:
                break
        return (above - below) / (2 * step)

    def _log_biomass(self, space: Space, x: Floats) -> float:
        set_values(space, x)
        biomass = self._model.biomass_left(space.values)
        return math.log(max(biomass, _NEXT_TO_NONE)) if math.isfinite(biomass) else math.nan


def _shares(model: Model, named: int) -> Floats:
    """How freely each x is moved, beside its variance and its slope.

    The deviations make the bend, so they take it back, and B0 stays as it was drawn. The scale
    counts for as much as one of them, and so takes over where they hardly vary. Centred deviations
    cannot change the level of recruitment, and leave it all to the scale.
    """
    shares = np.array([name in model.scales for name in model.free_names], dtype=float)
    if len(shares) > named and not (model.centred and shares.any()):
        shares[:named] /= len(shares) - named
        shares[named:] = 1.0
    return shares
