"""What the females of a stated stock spawn, where that is not their weight."""

import numpy as np

from mse.arrays import Floats
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.settings import Positive, Settings
from operating_models.stated.by_age import by_age


class PowerOfWeight(Settings):
    """The eggs of a mature female, as a × weight^b."""

    a: Positive = 1.0
    """Those of a female of 1 kg, in any unit."""
    b: Positive
    """Above 1, large females have more eggs for their weight."""


def fecundity_of(
    stated: PowerOfWeight | tuple[float, ...] | None,
    female_fraction: float,
    biology: Biology,
    weight: Floats,
) -> Floats | None:
    """[year, sex, age] at these weights, for each fish; None if it is that of `biology`."""
    # With two sexes the dynamics count the females. With one they are a share of every fish.
    females = 2 * female_fraction if biology.sexes == 1 else 1.0
    if stated is None:
        return None if females == 1 else biology.fecundity(females * weight)
    if isinstance(stated, PowerOfWeight):
        eggs = stated.a * weight**stated.b
    else:
        eggs = np.broadcast_to(by_age(stated, biology, "stated.fecundity"), weight.shape)
    if not (fecundity := biology.fecundity(females * eggs)).any():
        raise InputError("stated.fecundity is zero at every age at which fish are mature")
    return fecundity


def power_of(stated: PowerOfWeight | tuple[float, ...] | None) -> float:
    """That of weight which fecundity follows. A list by age does not follow it."""
    return stated.b if isinstance(stated, PowerOfWeight) else 1.0 if stated is None else 0.0
