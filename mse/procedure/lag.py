"""Data that reach the assessment late."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mse.contracts.observations import Observations


def lagged(observations: Observations, lag: int, tacs: Sequence[float]) -> Observations:
    """The data without their last `lag` years.

    The assessment must still reach the advice year. As assessors do, it takes the catch of the
    missing years to be their TACs, shared as the last known catch was, at the last known weights.
    """
    known = observations.advice_year - 1 - lag
    catch, assumed = observations.catch.copy(), min(lag, len(tacs))
    if assumed:
        fished = catch[:-assumed][catch[:-assumed].any(axis=1)]
        shares = fished[-1] if len(fished) else np.ones(catch.shape[1])
        catch[-assumed:] = np.outer(tacs[-assumed:], shares / shares.sum())
    biology = observations.biology
    if biology is not None:
        biology = replace(biology, weight=biology.weight[: max(known + 1 - biology.first_year, 1)])
    cut = observations.through(known)
    return replace(cut, years=observations.years, catch=catch, biology=biology)
