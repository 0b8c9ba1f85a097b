"""The fishing rate that a rule aims for."""

import math
import re
from typing import Annotated, Any

from pydantic import PlainValidator

from mse.contracts.estimate import Estimate

_SPR = re.compile(r"spr(\d{1,2}(\.\d+)?)")


def _checked(target: Any) -> str | float:
    if isinstance(target, str):
        spr = _SPR.fullmatch(target)
        if target == "fmsy" or (spr and float(spr[1]) >= 1):
            return target
    elif (
        isinstance(target, int | float) and not isinstance(target, bool) and 0 <= target < math.inf
    ):
        return float(target)
    raise ValueError(
        'give "fmsy", an SPR in percent such as "spr40", or a fishing rate of 0 or more'
    )


Target = Annotated[str | float, PlainValidator(_checked)]
"""Either "fmsy", a spawning potential ratio in percent such as "spr40", or a fishing rate."""


def target_rate(target: str | float, estimate: Estimate) -> float:
    """The rate that a target stands for, according to an estimate."""
    if not isinstance(target, str):
        return target
    if target == "fmsy":
        return estimate.fmsy
    return estimate.f_at_spr(float(target.removeprefix("spr")) / 100)
