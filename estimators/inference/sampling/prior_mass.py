"""The constants that make priors integrate to one between their bounds."""

import math
from typing import Any

from scipy import special

from estimators.inference.densities import Density
from estimators.inference.parameters import Parameter


def log_prior_mass(parameter: Parameter) -> float:
    """ln ∫ exp(−`negative_log_density`) from the parameter's lower bound to its upper."""
    lower, upper, prior = parameter.lower, parameter.upper, parameter.prior
    if prior is None:
        return math.log(parameter.scaled(upper) - parameter.scaled(lower))
    if prior.density == Density.UNIFORM:
        return math.log(upper - lower)
    if prior.density == Density.LOG_UNIFORM:
        return math.log(_log(upper) - _log(lower))
    whole: Any
    share: Any
    a, b, *over = prior.arguments
    if prior.density in (Density.NORMAL, Density.LOGNORMAL):
        ends = (lower, upper) if prior.density == Density.NORMAL else (_log(lower), _log(upper))
        low, high = ((end - a) / b for end in ends)
        # From the nearer tail, where the difference does not cancel.
        low, high = (-high, -low) if low > 0 else (low, high)
        whole, share = math.log(b * math.sqrt(2 * math.pi)), special.ndtr(high) - special.ndtr(low)
    elif prior.density == Density.BETA:
        width = over[1] - over[0]
        whole = special.betaln(a, b) + (a + b - 1) * math.log(width)
        low, high = ((end - over[0]) / width for end in (lower, upper))
        share = special.betainc(a, b, high) - special.betainc(a, b, low)
    else:
        whole, low, high = math.lgamma(a) - a * math.log(b), b * lower, b * upper
        if prior.density == Density.INVERSE_GAMMA:
            low, high = b / upper, b / lower if lower else math.inf
        share = special.gammainc(a, high) - special.gammainc(a, low)
    return float(whole) + _log(share)


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf
