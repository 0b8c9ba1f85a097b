"""The uncertainty of every quantity at a mode, by the delta method."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtri

from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import set_values
from mse.arrays import Floats
from mse.errors import InputError

# In standard deviations: far above the error of a reference point's root, far below any bend.
_STEP = 1e-4


def standard_errors(model: Model, mode: Mode, root: Floats) -> dict[str, float]:
    """Each quantity's slopes along the columns of the covariance's root, in quadrature."""
    names = list(model.report(mode.values))
    variance = np.zeros(len(names))
    for slope in slopes(model, mode, root, model.report):
        variance += [slope[name] ** 2 for name in names]
    return dict(zip(names, np.sqrt(variance).tolist(), strict=True))


def slopes(
    model: Model, mode: Mode, root: Floats, report: Callable[[Floats], dict[str, float]]
) -> Iterator[dict[str, float]]:
    """Of whatever is reported of some values, along each column of the covariance's root."""
    for column in root.T:
        above, below = (report(_at(model, mode, side * column)) for side in (_STEP, -_STEP))
        yield {name: (above[name] - below[name]) / (2 * _STEP) for name in above.keys() & below}


def intervals(
    model: Model, mode: Mode, root: Floats, errors: dict[str, float], probability: float
) -> dict[str, tuple[float, float]]:
    """Normal on the search scale for a parameter, and on the log scale for a positive quantity."""
    if not 0 < probability < 1:
        raise InputError(f"an interval's probability is between 0 and 1, not {probability}")
    z, found = float(ndtri((1 + probability) / 2)), {}
    report, named = model.report(mode.values), model.named(mode.values)
    for name, value in report.items():
        reach = z * errors[name]
        factor = math.exp(min(reach / value, 700)) if value > 0 else math.nan
        found[name] = (
            (value / factor, value * factor) if value > 0 else (value - reach, value + reach)
        )
    reaches = z * np.sqrt((root**2).sum(axis=1))
    low, high = (model.named(_at(model, mode, side * reaches)) for side in (-1, 1))
    # A reference point may have a parameter's name and not be that parameter.
    return found | {name: (low[name], high[name]) for name in named if named[name] == report[name]}


def _at(model: Model, mode: Mode, offset: Floats) -> Floats:
    space = model.space(mode.values)
    set_values(space, mode.x + offset)
    return space.values
