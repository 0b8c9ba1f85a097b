"""What a catch-at-age fit says of an answer that its data do not hold."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimators.age_kernel.estimated_rates import EstimatedRates
from estimators.catch_at_age.settings import CatchAtAgeSettings
from estimators.inference.doubts import (
    is_mostly_prior,
    unchosen_prior,
    undetermined,
    unlearnt_productivity,
)
from estimators.inference.parameters import Parameter
from mse.contracts.observations import Observations

# In standard deviations.
_WORST_MISS = 4.0


def uninformed(
    settings: CatchAtAgeSettings,
    parameters: Sequence[Parameter],
    report: Mapping[str, float],
    errors: Mapping[str, float],
) -> list[str]:
    """A scale or a steepness that the data do not set."""
    known = {each.name: (each, report[each.name], errors[each.name]) for each in parameters}
    found = undetermined(("b0", "msy"), report, errors)
    by_default = settings.log_r0 is None and settings.r0 is None
    if not found and by_default and is_mostly_prior(*known["log_r0"]):
        found = [unchosen_prior("log_r0")]
    return found + unlearnt_productivity(*known["steepness"])


def missed_catch(rates: EstimatedRates, observations: Observations) -> list[str]:
    """Whether the last run is further from some catch than its error allows."""
    fished = rates.place >= 0
    ratios = np.divide(rates.catch, observations.catch, out=np.ones(fished.shape), where=fished)
    year, fleet = np.unravel_index(abs(np.log(ratios)).argmax(), ratios.shape)
    if abs(np.log(ratios[year, fleet])) < _WORST_MISS * rates.catch_sd:
        return []
    return [
        f"the fit takes {ratios[year, fleet]:.0%} of the catch of {observations.fleets[fleet]} in "
        f"{observations.years[year]}, which a catch_sd of {rates.catch_sd:g} does not explain"
    ]
