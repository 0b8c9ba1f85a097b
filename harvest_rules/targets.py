"""The fishing rate that a rule aims for."""

import math
import re
from typing import Annotated, Any

from pydantic import PlainValidator

from mse.contracts.estimate import Estimate
from mse.errors import NoReferencePointError

_SPR = re.compile(r"spr([1-9]\d?(\.\d+)?)")


def is_spr(name: str) -> bool:
    """Whether a name is a spawning potential ratio in percent, such as "spr40"."""
    return _SPR.fullmatch(name) is not None


def spr_of(name: str) -> float:
    """0.4 for "spr40"."""
    return float(name.removeprefix("spr")) / 100


def _checked(target: Any) -> str | float:
    if isinstance(target, str) and (target in ("fmsy", "m") or is_spr(target)):
        return target
    if isinstance(target, int | float) and not isinstance(target, bool) and 0 <= target < math.inf:
        return float(target)
    raise ValueError('give "fmsy", "m", an SPR in percent such as "spr40", or a rate of 0 or more')


Target = Annotated[str | float, PlainValidator(_checked)]
"""One of "fmsy", "m" for natural mortality, an SPR in percent such as "spr40", or a rate."""


def target_rate(target: str | float, estimate: Estimate) -> float:
    """The rate that a target stands for, according to an estimate."""
    if not isinstance(target, str):
        return target
    if target == "fmsy":
        if not estimate.fmsy > 0:
            raise of_zero("fmsy")
        return estimate.fmsy
    if target == "m":
        return from_forecast(estimate, "f_at_m", 'target = "m"')()
    return estimate.f_at_spr(spr_of(target))


def of_zero(name: str) -> NoReferencePointError:
    """The error for a reference point that no rule can rest on."""
    return NoReferencePointError(
        f"the estimate's {name} is 0, as for a stock that cannot replace itself there, so no "
        "advice can rest on it; give the rule another reference or target"
    )


def from_forecast(estimate: Estimate, method: str, setting: str) -> Any:
    """A method that not every forecast has."""
    if not hasattr(estimate.forecast, method):
        raise ValueError(f"{setting} needs an estimator whose forecast has {method}")
    return getattr(estimate.forecast, method)
