"""Stock-recruit curves, stated by steepness."""

import math
from dataclasses import dataclass
from typing import ClassVar

from mse.errors import InputError
from mse.kernels.stock_recruit import BEVERTON_HOLT, RICKER, relative_recruitment, replacement


@dataclass(frozen=True, kw_only=True)
class StockRecruit:
    """A curve through (b0, r0) that gives `steepness` × r0 recruits at a fifth of b0.

    The three numbers fix the curve. If growth or mortality later change, the curve stays, and the
    unfished stock settles somewhere else on it.
    """

    r0: float
    b0: float
    steepness: float

    _curve: ClassVar[int]
    _steepest: ClassVar[float]

    def __post_init__(self) -> None:
        if not (0 < self.r0 < math.inf and 0 < self.b0 < math.inf):
            raise InputError(f"r0 and b0 must be positive, not {self.r0} and {self.b0}")
        if not 0.2 < self.steepness <= self._steepest:
            raise InputError(
                f"steepness must be above 0.2 and at most {self._steepest}, not {self.steepness}"
            )

    def recruitment(self, spawning_biomass: float) -> float:
        """The mean number of recruits that a spawning biomass produces."""
        depletion = spawning_biomass / self.b0
        return self.r0 * relative_recruitment(self._curve, float(self.steepness), depletion)

    def equilibrium(self, spawners_per_recruit: float) -> tuple[float, float]:
        """The recruitment that replaces itself, and its slope against spawners per recruit.

        The recruitment is negative where the stock cannot replace itself.
        """
        unfished = self.b0 / self.r0
        spr = max(spawners_per_recruit / unfished, 1e-100)
        relative, _, slope = replacement(self._curve, float(self.steepness), spr)
        return self.r0 * relative, self.r0 * slope / unfished


def kernel_form(curve: StockRecruit) -> tuple[int, float, float, float]:
    """The kind of curve, R0, B0 and steepness."""
    return curve._curve, float(curve.r0), float(curve.b0), float(curve.steepness)


class BevertonHolt(StockRecruit):
    """Recruitment that rises to a ceiling. At a steepness of 1 it is constant."""

    _curve = BEVERTON_HOLT
    _steepest = 1.0


class Ricker(StockRecruit):
    """Recruitment that rises to a peak and falls beyond it. Steepness may exceed 1."""

    _curve = RICKER
    _steepest = 100.0
