"""From observations to what the age-structured kernel takes as known."""

from collections.abc import Sequence

import numpy as np

from estimators.age_kernel.population import Conditions
from mse.arrays import Floats
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.kernels.stock_recruit import BEVERTON_HOLT
from mse.population.life_history import Biology


def require_biology_and_catch(kind: str, observations: Observations) -> Biology:
    """The biology, if there is one and the catch is enough for this kind of estimator."""
    if observations.biology is None:
        raise InputError(f"{kind} needs a [biology] table, with ages, weight and maturity")
    if len(observations.years) < 3 or not observations.catch.any():
        raise InputError(f"{kind} needs at least three years of catch, not all of them zero")
    return observations.biology


def conditions_of(
    catch: Floats,
    first_year: int,
    biology: Biology,
    *,
    curve: int = BEVERTON_HOLT,
    selectivity_changes: Sequence[int] = (),
) -> Conditions:
    """`catch` is [year, fleet]. Selectivity has a new period from each year of its changes."""
    years = np.arange(first_year, first_year + len(catch) + 1)
    weight = biology.weight_in(years)
    return Conditions(
        catch=np.array(catch, dtype=float, order="C"),
        weight=weight.reshape(len(years), -1),
        fecundity=biology.fecundity(weight).reshape(len(years), -1),
        period=np.searchsorted(selectivity_changes, years, "right").astype(np.int64),
        sexes=biology.sexes,
        recruit_age=int(biology.ages[0]),
        curve=curve,
    )
