"""What parts return is checked, since a wrong number would otherwise become a quota."""

import math
from numbers import Real
from typing import Any

from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate

_AMOUNTS = ("spawning_biomass", "b0", "bmsy", "fmsy", "msy")


def checked_estimate(estimate: Any) -> Estimate:
    """One that did not converge may hold NaN."""
    if not isinstance(estimate, Estimate):
        raise TypeError(f"it returned a {type(estimate).__name__}, not an mse.Estimate")
    for name in _AMOUNTS:
        _check_amount(name, getattr(estimate, name), usable=estimate.converged)
    return estimate


def checked_advice(advice: Any) -> Advice:
    """A plain number is a TAC."""
    if not isinstance(advice, Advice):
        advice = Advice(tac=advice)
    _check_amount("TAC", advice.tac, usable=True)
    return advice


def _check_amount(name: str, value: Any, *, usable: bool) -> None:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise TypeError(f"its {name} is a {type(value).__name__}, not a number")
    if usable and not 0 <= float(value) < math.inf:
        raise ValueError(f"its {name} is {value}; it must be finite and not negative")
