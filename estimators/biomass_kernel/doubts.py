"""The ways in which a model without ages can converge on an answer that the data do not hold."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimators.inference.doubts import unchosen_prior, undetermined
from estimators.inference.mode import DECISIVE
from estimators.inference.parameters import Parameter
from estimators.inference.priors import Lognormal
from mse.arrays import Floats

PLAUSIBLE_HARVEST = 0.75
"""A stock that gave a larger fraction of itself in some year could only just supply the catch."""

_RECOVERY = 1.1
_DECLINE = 0.8
# Values further apart than this belong to different modes.
_DISTINCT = 0.05


def one_way_trip(biomass: Floats, productivity: str) -> list[str]:
    """Whether biomass, over the years of the indices, fell and never rose again."""
    lowest_yet = np.minimum.accumulate(biomass)
    if lowest_yet[-1] > _DECLINE * biomass[0] or (biomass > _RECOVERY * lowest_yet).any():
        return []
    return [
        "the stock only falls over the years of the index, so the data can hardly tell a large, "
        f"unproductive stock from a small, productive one; give {productivity} a prior"
    ]


def vague_scale(
    report: Mapping[str, float], errors: Mapping[str, float], scale: Parameter, *, by_default: bool
) -> list[str]:
    """Whether B0 or MSY is all but unknown, or is known mainly from a prior that nobody chose."""
    if found := undetermined((scale.name, "msy"), report, errors):
        return found
    cv = errors[scale.name] / report[scale.name]
    prior = scale.prior
    if by_default and isinstance(prior, Lognormal) and cv**2 > prior.sd**2 / 2:
        return [unchosen_prior(scale.name)]
    return []


def second_mode(
    report: Mapping[str, float], modes: Sequence[tuple[float, Mapping[str, float]]], scale: str
) -> list[str]:
    """`modes` are the objective and the report at the end of each search."""
    lowest = min((objective for objective, _ in modes), default=0.0)
    return [
        f"there is a second mode, at {scale} = {other[scale]:,.0f} t and depletion "
        f"{other['depletion']:.2f}; only a sampled posterior weighs the two"
        for objective, other in modes
        if objective < lowest + DECISIVE
        and abs(other["depletion"] - report["depletion"]) > _DISTINCT
    ][:1]
