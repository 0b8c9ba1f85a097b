"""Stock-recruit curves, stated by steepness."""

import math
from dataclasses import dataclass, field
from typing import ClassVar, Self

from mse.errors import InputError
from mse.kernels.recruitment_curves import (
    FLAT_TOPPED,
    HOCKEY_STICK,
    RICKER_POWER,
    SHEPHERD,
    SURVIVAL,
    Curve,
    recruits_from,
    steady_recruits,
)
from mse.kernels.stock_recruit import BEVERTON_HOLT, RICKER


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
        return recruits_from(kernel_form(self), float(spawning_biomass))

    def equilibrium(self, spawners_per_recruit: float) -> tuple[float, float]:
        """The recruitment that replaces itself, and its slope against spawners per recruit.

        The recruitment is negative where the stock cannot replace itself.
        """
        return steady_recruits(kernel_form(self), float(spawners_per_recruit))

    @property
    def _parameters(self) -> tuple[float, float]:
        return self.steepness, 0.0


def kernel_form(curve: StockRecruit) -> Curve:
    """The kind of curve, R0, B0 and its own two parameters."""
    first, second = curve._parameters
    return curve._curve, float(curve.r0), float(curve.b0), float(first), float(second)


class BevertonHolt(StockRecruit):
    """Recruitment that rises to a ceiling. At a steepness of 1 it is constant."""

    _curve = BEVERTON_HOLT
    _steepest = 1.0


class Ricker(StockRecruit):
    """Recruitment that rises to a peak and falls beyond it. Steepness may exceed 1."""

    _curve = RICKER
    _steepest = 100.0


class FlatToppedBevertonHolt(StockRecruit):
    """Beverton-Holt's curve up to b0, and r0 beyond it."""

    _curve = FLAT_TOPPED
    _steepest = 1.0


@dataclass(frozen=True, kw_only=True)
class ConstantRecruitment(StockRecruit):
    """r0 from any spawning biomass above zero."""

    steepness: float = field(default=1.0, init=False)

    _curve = BEVERTON_HOLT
    _steepest = 1.0


@dataclass(frozen=True, kw_only=True)
class HockeyStick(StockRecruit):
    """A line from `floor` × r0 at no spawners up to r0 at `breakpoint` × b0, and r0 beyond it."""

    breakpoint: float
    floor: float = 0.0
    steepness: float = field(default=1.0, init=False)

    _curve = HOCKEY_STICK
    _steepest = 1.0

    def __post_init__(self) -> None:
        if not (0 < self.breakpoint < 1 and 0 <= self.floor <= 1):
            raise InputError(
                "a hockey stick needs a breakpoint above 0 and below 1, as a fraction of B0, and "
                f"a floor from 0 to 1, not {self.breakpoint:g} and {self.floor:g}"
            )
        rise = min(0.2 / self.breakpoint, 1.0)
        object.__setattr__(self, "steepness", min(self.floor + (1 - self.floor) * rise, 1.0))
        super().__post_init__()

    @property
    def _parameters(self) -> tuple[float, float]:
        return self.breakpoint, self.floor


@dataclass(frozen=True, kw_only=True)
class _Shaped(StockRecruit):
    shape: float

    _steepest = 100.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.shape <= 100:
            raise InputError(f"shape must be above 0 and at most 100, not {self.shape:g}")


class Shepherd(_Shaped):
    """Beverton-Holt's curve at a `shape` of 1. Above that it has a peak; below, no ceiling."""

    _curve = SHEPHERD

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.steepness < (limit := 0.2 ** (1 - self.shape)):
            raise InputError(
                f"at a shape of {self.shape:g}, Shepherd's steepness must be below {limit:.3g}, "
                f"not {self.steepness:g}"
            )

    @property
    def _parameters(self) -> tuple[float, float]:
        return (self.steepness - 0.2) / (0.2 - self.steepness * 0.2**self.shape), self.shape


class SurvivalCurve(_Shaped):
    """For sharks (Taylor and others 2013): pups survive better as there are fewer of them.

    `shape` is their β. At 1 it is Ricker's curve.
    """

    _curve = SURVIVAL

    @classmethod
    def of_pups(cls, *, r0: float, b0: float, z_fraction: float, shape: float) -> Self:
        """Where b0 counts pups, and their mortality falls by `z_fraction` as the stock vanishes."""
        if not 0 < r0 < b0:
            raise InputError(
                f"the survival curve needs more pups than recruits, not {b0:g} for {r0:g}"
            )
        steepness = 0.2 * (b0 / r0) ** (z_fraction * (1 - 0.2**shape))
        return cls(r0=r0, b0=b0, steepness=steepness, shape=shape)

    @property
    def _parameters(self) -> tuple[float, float]:
        return math.log(5 * self.steepness) / (1 - 0.2**self.shape), self.shape


class RickerPower(_Shaped):
    """Ricker's curve at a `shape` of 1, but r0 beyond b0, as Stock Synthesis has it."""

    _curve = RICKER_POWER

    @property
    def _parameters(self) -> tuple[float, float]:
        return math.log(5 * self.steepness) / 0.8**self.shape, self.shape


CURVES: dict[str, type[StockRecruit]] = {
    "beverton_holt": BevertonHolt,
    "ricker": Ricker,
    "hockey_stick": HockeyStick,
    "shepherd": Shepherd,
    "survival": SurvivalCurve,
    "constant": ConstantRecruitment,
    "flat_topped": FlatToppedBevertonHolt,
    "ricker_power": RickerPower,
}
"""By the names that files use."""
