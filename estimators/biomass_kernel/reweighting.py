"""Iterative reweighting of index series (McAllister and Duplisea 2012)."""

import math

from estimators.biomass_kernel.model import BiomassDynamics
from mse.errors import InputError

_ROUNDING = 0.05
_MOST_FITS = 30


def reweight(model: BiomassDynamics) -> None:
    """Fix each series' estimated SD where it matches the residuals of a fit that assumes it.

    A series' whole SD is the root mean square of its residuals, rounded up to a multiple of 0.05.
    Where rounding makes the fits go round in a circle, each series gets the largest of its SDs.
    """
    indices, first = model.data.indices, len(model.parameters) - len(model.series.parameters)
    free = [j for j, each in enumerate(model.series.parameters) if each.phase]
    stated = [float(indices.stated_variance[indices.series == j].mean()) for j in free]

    def fix(sds: tuple[float, ...]) -> None:
        parameters = list(model.parameters)
        for j, sd, variance in zip(free, sds, stated, strict=True):
            # Never exactly zero, whose precision would be infinite.
            value = max(sd**2 - variance, 1e-12) ** (1 / indices.exponent[j])
            parameters[first + j] = parameters[first + j]._replace(start=value, phase=0, prior=None)
        model.parameters = parameters
        vars(model).pop("phases", None)

    tried, sds = [], (0.3,) * len(free)
    while sds not in tried:
        tried.append(sds)
        fix(sds)
        mode = model.find_mode(None)
        if not mode.converged or len(tried) > _MOST_FITS:
            raise InputError("iterative reweighting did not settle; state each series' sd instead")
        model.run(mode.values)
        squares = [(indices.residual[indices.series == j] ** 2).mean() for j in free]
        sds = tuple(_ROUNDING * max(math.ceil(each**0.5 / _ROUNDING), 1) for each in squares)
    fix(tuple(max(each) for each in zip(*tried[tried.index(sds) :], strict=True)))
