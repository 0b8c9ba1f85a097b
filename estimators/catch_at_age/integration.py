"""Integrating the recruitment deviations out, by Laplace's approximation.

The marginal likelihood is the joint one at the mode, over the root of the determinant of the
curvature. That root's slope against ln σ is Σ b, less the number of deviations, where b is one less
a deviation's posterior variance over σ². So is that of Π √(h + 1/σ²), with each h chosen to give
its b. The fit takes that product in its place, and needs no third derivatives.
"""

import math

import numpy as np

from estimators.catch_at_age.model import CatchAtAgeModel
from estimators.catch_at_age.tuned import Measured
from estimators.inference.curvature import LEAST_CURVATURE, forward_hessian, sweep
from estimators.inference.mode import Mode, search_on
from mse.arrays import Floats

# The curvature is found again once ln σ has moved by this, or this many years have been added.
_SAME_SD = 0.03
_CARRIED_YEARS = 4
_MOST_ROUNDS = 10


def integrate(model: CatchAtAgeModel, mode: Mode) -> Mode:
    """From a fit with a first guess of h, to one that agrees with its own curvature."""
    deviations = model.data.deviations
    if not len(deviations.information):
        return mode
    places, sampled = model.data.named + deviations.place, deviations.smearing.sampled
    for _ in range(_MOST_ROUNDS):
        last, sd = model.found.measured, mode.values.item(model.sd_place)
        recent = last is not None and len(places) - len(last.information) < _CARRIED_YEARS
        if not mode.converged or (last and recent and abs(math.log(sd / last.sd)) < _SAME_SD):
            break
        if (found := _curvature(model, mode)) is None:
            break
        model.run(mode.values)
        log_factors = deviations.log_factor.copy()
        model.remeasure(found[0].with_error(mode.values[places], sampled))
        model.realign(mode.values, log_factors)
        mode.x[len(mode.space.scales) :] = mode.values[model.data.named :]
        mode = search_on(model, mode, found[1])
    return mode


def _curvature(model: CatchAtAgeModel, mode: Mode) -> tuple[Measured, Floats] | None:
    """h, and the inverse of the curvature. None if the fit is flat among its yearly values.

    The variances are at this σ, and allow for the other parameters, as a restricted likelihood
    does. One that is flat is held at its value.
    """
    size, named, sd = len(mode.x), len(mode.space.scales), mode.values.item(model.sd_place)
    matrix, places = np.empty((size, size)), named + model.data.deviations.place
    forward_hessian(model.bound, mode.space, mode.x, np.empty(size), matrix)
    for i in range(named):
        matrix[i, i] = max(matrix[i, i], LEAST_CURVATURE)
    if not sweep(matrix, named, size):
        return None
    free = mode.space.free[:named].tolist()
    of_sd = free.index(model.sd_place) if model.sd_place in free else named
    definite = sweep(matrix, 0, of_sd) and sweep(matrix, of_sd + 1, named)
    measured = Measured(np.maximum(1 / matrix[places, places] - 1 / sd**2, 0.0), sd)
    definite = definite and sweep(matrix, of_sd, min(of_sd + 1, named))
    return measured, matrix if definite else mode.inverse_hessian
