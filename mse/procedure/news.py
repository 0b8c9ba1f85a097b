"""Which data are old news to each of a procedure's two rules.

Two optional members of a rule bear on it: `follows(observations, context)`, the name of the one
series that it reads, and `from_last_tac`, true if it measures change since the TAC was last set.
"""

from dataclasses import replace
from typing import Any

from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.errors import InputError


def for_assessment(
    rule: Any, interim: Any, interval: int, observations: Observations, context: Context
) -> Context:
    """What the interim rule saw is still news, unless it moved the TAC just as the rule would.

    A change in another series spans the years in which the interim rule has already followed the
    stock. So it scales the TAC as it would be without those moves, or they would count twice.
    """
    moved, measures_change = len(set(context.tacs[-interval:])) > 1, _measures_change(rule)
    same = _same_series(rule, interim, observations, context)
    if moved and same and (measures_change or type(rule) is type(interim)):
        return context
    context = replace(context, last_observations=context.last_assessed)
    if measures_change and not same and has_news(rule, observations, context):
        return replace(context, last_tac=context.last_tac / context.interim_factor)
    return context


def has_news(rule: Any, observations: Observations, context: Context) -> bool:
    """Whether its series has grown since it last acted. One that names none always has news."""
    if context.last_assessed is None or not hasattr(rule, "follows"):
        return True
    try:
        name = rule.follows(observations, context)
    except InputError:
        return False  # The rule fails for the same cause, and is counted there.
    now, then = (each.indices.get(name) for each in (observations, context.last_assessed))
    return now is not None and (then is None or len(now.years) > len(then.years))


def for_interim(rule: Any, interim: Any, observations: Observations, context: Context) -> Context:
    """What an assessment saw is old news, unless its rule read only another series."""
    if context.last_interim is None or _measures_change(interim):
        return context
    if _same_series(rule, interim, observations, context) is False:
        return replace(context, last_observations=context.last_interim)
    return context


def _measures_change(rule: Any) -> bool:
    return bool(getattr(rule, "from_last_tac", False))


def _same_series(
    rule: Any, interim: Any, observations: Observations, context: Context
) -> bool | None:
    """None if either does not say."""
    if not (hasattr(rule, "follows") and hasattr(interim, "follows")):
        return None
    try:
        return bool(rule.follows(observations, context) == interim.follows(observations, context))
    except InputError:
        return None  # That rule fails for the same cause, and is counted there.
