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
    """What the interim rule saw is still news, unless it moved the TAC just as the rule would."""
    moved = len(set(context.tacs[-interval:])) > 1
    alike = type(rule) is type(interim) or getattr(rule, "from_last_tac", False)
    if moved and alike and _same_series(rule, interim, observations, context):
        return context
    return replace(context, last_observations=context.last_assessed)


def for_interim(rule: Any, interim: Any, observations: Observations, context: Context) -> Context:
    """What an assessment saw is old news, unless its rule read only another series."""
    if context.last_interim is None or getattr(interim, "from_last_tac", False):
        return context
    if _same_series(rule, interim, observations, context) is False:
        return replace(context, last_observations=context.last_interim)
    return context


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
