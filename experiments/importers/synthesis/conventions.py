"""The program's codes and parameters, which mean the same in its inputs and in its report."""

import math
from enum import IntEnum


class FleetType(IntEnum):
    """What a fleet does."""

    FISHERY, BYCATCH, SURVEY, PREDATOR = 1, 2, 3, 4


class IndexUnits(IntEnum):
    """Higher codes are indices of effort, of recruitment and of much else."""

    NUMBERS, BIOMASS = 0, 1


class Sexes(IntEnum):
    """Those of a sample."""

    COMBINED, FEMALES, MALES, BOTH_APART = 0, 1, 2, 3


def ricker_steepness(beta: float) -> float:
    """The program's curve is R0 d exp(β (1 − d)) at depletion d, and steepness is that at 0.2."""
    return math.exp(0.8 * beta) / 5
