"""How an assessment would have read with fewer years of data (Mohn 1999)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.errors import InputError

_FEWEST_YEARS = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Retrospective:
    """Refits without the last year of data, the last two, and so on."""

    last_years: Ints
    """[peel]"""
    biomass: Floats
    """[peel, year of the full data]; NaN beyond a peel's data, and for one that failed."""
    differences: dict[str, Floats]
    """By quantity, [peel]: its value in its last year over the full fit's then, less one."""
    mohns_rho: dict[str, float]
    """The mean of the differences, over the peels that did not fail."""
    failures: tuple[str, ...]
    """[peel]; empty for one that converged."""


def retrospective(
    estimator: Any, observations: Observations, full: Estimate, peels: int
) -> Retrospective:
    """Each peel is a cold fit, by any estimator that has `fit`."""
    years = observations.years
    if not 1 <= peels <= len(years) - _FEWEST_YEARS:
        raise InputError(
            f"{len(years)} years of data allow at most {len(years) - _FEWEST_YEARS} peels, "
            f"and there must be at least one; not {peels}"
        )
    if full.past_biomass is None:
        raise InputError("a retrospective needs an estimator that gives past_biomass")
    ends = len(years) - 2 - np.arange(peels)
    biomass, points = np.full((peels, len(years)), np.nan), np.full((2, peels), np.nan)
    failures = []
    for peel, end in enumerate(ends):
        try:
            estimate = estimator.fit(observations.through(int(years[end]))).estimate
        except InputError as error:
            failures.append(str(error))
            continue
        failures.append("" if estimate.converged else "not converged")
        if estimate.converged:
            biomass[peel, : end + 1] = estimate.past_biomass
            points[:, peel] = estimate.b0, estimate.bmsy
    ratio = biomass[np.arange(peels), ends] / full.past_biomass[ends]
    differences = {
        "spawning_biomass": ratio - 1,
        "depletion": ratio * full.b0 / points[0] - 1,
        "b_over_bmsy": ratio * full.bmsy / points[1] - 1,
    }
    return Retrospective(
        last_years=years[ends],
        biomass=biomass,
        differences=differences,
        mohns_rho={
            name: math.nan if all(failures) else float(np.nanmean(each))
            for name, each in differences.items()
        },
        failures=tuple(failures),
    )
