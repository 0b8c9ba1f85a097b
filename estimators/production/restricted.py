"""The process SD with every other parameter integrated out, and not at its best value.

The mode's is too low, as a maximum-likelihood variance is: r, K, q and the first biomass take up
part of the stock's wandering. Laplace's approximation over those makes up for it, as REML does.
"""

import math
from collections.abc import Callable

import numpy as np

from estimators.inference.laplace import covariance_root
from estimators.inference.mode import Mode, search_in
from estimators.inference.model import Model
from estimators.inference.parameters import Parameter
from estimators.production.deterministic import PROCESS_SPREAD
from mse.arrays import Floats
from mse.errors import InputError

# The integral over ln SD has this step, and ends where the log density has fallen by this much.
_STEP, _FALL, _MOST_STEPS = 0.3, 8.0, 20


def restricted_spread(
    held: Callable[[float], Model], spread: Parameter, exponent: float, values: Floats
) -> float:
    """The posterior's geometric mean of the process parameter, from the values at the mode.

    `held` gives the model with that parameter fixed. To the `exponent`, it is the variance.
    """
    centre, costs = float(values[PROCESS_SPREAD]), {}
    for steps in range(_MOST_STEPS), range(-1, -_MOST_STEPS, -1):
        last = values
        for step in steps:
            value = centre * math.exp(2 * _STEP * step / exponent)
            if step and not spread.lower <= value <= spread.upper:
                break
            model = held(value)
            last = (mode := held_mode(model, last)).values
            # With no prior it is flat in the logarithm, as in a posterior.
            prior = spread.penalty(value) - math.log(value) if spread.prior else 0.0
            costs[value] = prior + _integrated(model, mode)
            if not costs[value] < min(costs.values()) + _FALL:
                break
    if (least := min(costs.values())) == math.inf:
        return centre
    weights = np.exp(least - np.array(list(costs.values())))
    return math.exp(np.average(np.log(list(costs)), weights=weights))


def held_mode(model: Model, near: Floats) -> Mode:
    """Of a model whose process parameter is fixed, from the values of a fit at another."""
    values = near[: len(model.phases)].copy()
    values[PROCESS_SPREAD] = model.parameters[PROCESS_SPREAD].start
    return search_in(model, model.space(values))


def _integrated(model: Model, mode: Mode) -> float:
    """−ln of the integral over the free values, less constants; infinite if it is not known."""
    if not mode.converged:
        return math.inf
    try:
        return mode.objective - float(np.log(np.diag(covariance_root(model, mode))).sum())
    except InputError:
        return math.inf
