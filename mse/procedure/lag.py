"""Data that reach the assessment late."""

from dataclasses import replace

import numpy as np

from mse.arrays import Floats
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.population.life_history import Biology


def lagged(observations: Observations, lag: int, context: Context) -> Observations:
    """The data without their last `lag` years.

    The assessment must still reach the advice year. As assessors do, it takes the catch of the
    missing years to be their TACs, shared as the last known catch was, at the last known weights.
    """
    known = observations.advice_year - 1 - lag
    # A procedure that has set no TAC has the last catch for one, unless it is told another.
    told = context.tacs or context.last_tac != observations.total_catch[-1]
    tacs = (*context.tacs[:-1], context.last_tac) if told else ()
    catch, assumed = observations.catch.copy(), min(lag, len(tacs))
    if assumed:
        fished = catch[:-assumed][catch[:-assumed].any(axis=1)]
        shares = fished[-1] if len(fished) else np.ones(catch.shape[1])
        catch[-assumed:] = np.outer(tacs[-assumed:], shares / shares.sum())
    cut, biology = observations.through(known), _weighed_through(observations.biology, known)
    return replace(
        cut,
        years=observations.years,
        catch=catch,
        biology=biology,
        discards=_unknown_after(cut.discards, len(catch)),
        catch_numbers=_unknown_after(cut.catch_numbers, len(catch)),
    )


def _unknown_after(known: Floats | None, years: int) -> Floats | None:
    """With NaN for the missing years, so that its rows stay those of the catch."""
    if known is None:
        return None
    return np.pad(known, ((0, years - len(known)), (0, 0)), constant_values=np.nan)


def as_they_stood(observations: Observations, advice_year: int) -> Observations:
    """The data of an earlier decision. Weights run as far ahead of the catch as they do now."""
    biology, known = observations.biology, advice_year - 1
    if biology is not None:
        ahead = max(biology.first_year + len(biology.weight) - observations.advice_year, 0)
        biology = _weighed_through(biology, known + ahead)
    return replace(observations.through(known), biology=biology)


def _weighed_through(biology: Biology | None, year: int) -> Biology | None:
    if biology is None:
        return None
    return replace(biology, weight=biology.weight[: max(year + 1 - biology.first_year, 1)])
