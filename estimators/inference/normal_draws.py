"""Draws from the normal approximation, and whether they agree with the fit."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from estimators.inference.mode import DECISIVE, Mode
from estimators.inference.model import Model
from estimators.inference.objective import objective, set_values
from estimators.inference.ridge import Ridge
from estimators.inference.standard_errors import slopes, standard_errors
from mse.arrays import Floats
from mse.contracts.fitted_stock import DrawnStock
from mse.errors import InputError
from mse.streams import Streams

_MOST_TRIES = 1000
_TRIAL_DRAWS, _CHECKED_DRAWS = 40, 100
# In log posterior density, as a mean over draws. Less is not worth the time that moving takes.
_WORTH_MOVING = 0.1
_INTERVAL = 0.9
# A depletion with no uncertainty may still differ in its last digits.
_SAME = 1e-6


class NormalDraws:
    """Around one mode, with `root` as `covariance_root` gives it."""

    def __init__(self, model: Model, mode: Mode, root: Floats) -> None:
        self._model, self._mode, self._root = model, mode, root
        self._ridge = self._helpful_ridge() if model.biomass_left(mode.values) > 0 else None

    def draw(self, generator: np.random.Generator) -> tuple[Floats, DrawnStock]:
        """Values and their stock, among those that could give the real catch."""
        space = self._model.space(self._mode.values)
        for _ in range(_MOST_TRIES):
            straight = self._straight(generator)
            if (x := self._ridge.onto(space, straight) if self._ridge else straight) is None:
                continue
            set_values(space, x)
            if (stock := self._model.stock(space.values)) is not None:
                return space.values, stock
        raise InputError(f"none of {_MOST_TRIES} draws around the fit could supply the real catch")

    @cached_property
    def problems(self) -> tuple[str, ...]:
        """Those of a sample of its own, for whoever takes one draw at a time."""
        generator = Streams(0, 0).generator("laplace check")
        return self.problems_of([self.draw(generator)[0] for _ in range(_CHECKED_DRAWS)])

    def problems_of(self, drawn: Sequence[Floats]) -> tuple[str, ...]:
        """Whether the median depletion of these values is outside the fit's own interval."""
        model, mode, z = self._model, self._mode, float(ndtri((1 + _INTERVAL) / 2))

        def status(values: Floats) -> dict[str, float]:
            estimate = model.estimate(values)
            return {"depletion": estimate.depletion if estimate.b0 else math.nan}

        fitted = status(mode.values)["depletion"]
        median = float(np.median([status(each)["depletion"] for each in drawn[:_CHECKED_DRAWS]]))
        if not (fitted > 0 and median > 0):
            return ()  # A B0 of zero is refused wherever it would be used.
        # The error that would bring the median within the interval. A few slopes mostly reach it.
        needed, variance = (abs(math.log(median / fitted)) - _SAME) * fitted / z, 0.0
        for slope in slopes(model, mode, self._root, status):
            if math.sqrt(variance := variance + slope["depletion"] ** 2) >= needed:
                return ()
        errors = standard_errors(model, mode, self._root)
        error = errors["depletion"] * model.widening(mode.values, errors).get("depletion", 1.0)
        if error >= needed:
            return ()
        factor = math.exp(z * error / fitted)
        return (
            f"the Laplace draws have a median depletion of {median:.3g}, outside the fit's own "
            f"{_INTERVAL:.0%} interval of {fitted / factor:.3g} to {fitted * factor:.3g}",
        )

    def _straight(self, generator: np.random.Generator) -> Floats:
        noise = generator.standard_normal(len(self._mode.x))
        # Not a matrix product, whose last bit can depend on the number of BLAS threads.
        return self._mode.x + (self._root * noise).sum(axis=1)

    def _helpful_ridge(self) -> Ridge | None:
        """None unless draws fit better on it. Where the data do not object to a bend, as in year
        classes that nothing has yet measured, it is the posterior's own skew, and must be kept."""
        model, generator = self._model, Streams(0, 0).generator("laplace trial")
        ridge, space = Ridge(model, self._mode, self._root), model.space(self._mode.values)
        gradient, gain = np.empty(len(self._mode.x)), 0.0
        for _ in range(_TRIAL_DRAWS):
            straight = self._straight(generator)
            if (moved := ridge.onto(space, straight)) is not None:
                before, after = (
                    objective(model.bound, space, x, gradient, False) for x in (straight, moved)
                )
                gain += min(max(before - after, -DECISIVE), DECISIVE) if before != after else 0.0
        return ridge if gain > _WORTH_MOVING * _TRIAL_DRAWS else None
