"""What an estimator tells a harvest rule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from mse.arrays import Floats


class Forecast(Protocol):
    """How a model turns a fishing rate into the coming year's catch.

    Some settings of the rules also call these, which a forecast need not have:
    `biomass_at_spr(spr)`, the equilibrium biomass at `f_at_spr(spr)`; `f_at_m()`, the rate that
    equals natural mortality; and `project(catch, normals)`, the biomass after a year of that catch
    for each standard normal draw of process error.

    Its rates are in its own terms. A true rate is converted to the one at which `catch_at` takes
    the same catch, so that must not fall as the rate rises.
    """

    def catch_at(self, f: float, /) -> float:
        """The catch, in tonnes, that this fishing rate would take in the advice year."""

    def f_at_spr(self, spr: float, /) -> float:
        """The fishing rate that leaves this fraction of unfished spawning biomass per recruit."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """A stock's state at the start of the advice year, and its reference points.

    Biomass is female spawning biomass in tonnes; a model without ages reports its total biomass
    in that place. Fishing rates are in the model's own terms, the same that `forecast` takes.
    """

    spawning_biomass: float
    b0: float
    bmsy: float
    fmsy: float
    msy: float
    forecast: Forecast | None = None
    """Without one, a fishing rate is the fraction of `spawning_biomass` that is caught."""
    past_biomass: Floats | None = None
    """Spawning biomass in each year of the observations, where the model has it."""
    dynamic_b0: float | None = None
    """The spawning biomass that the same recruitment deviations would have left with no fishing."""
    last_f: float | None = None
    """The fishing rate in the last year of the observations."""
    biomass_type: Literal["spawning", "total"] = "spawning"
    """What `spawning_biomass`, `b0` and `bmsy` measure. Across types, only ratios compare."""
    converged: bool = True
    on_bound: tuple[str, ...] = ()
    """The parameters that rest on a bound."""
    draws: Sequence["Estimate"] = ()
    """Equally likely states from a posterior, if the estimator has one."""
    intervals: Callable[[float], Mapping[str, tuple[float, float]]] | None = None
    """Given a probability, the central intervals of quantities such as "depletion", by name. It is
    called only by studies of coverage, which otherwise use the draws."""
    doubts: Callable[[], Sequence[str]] | None = None
    """Gives any reasons to distrust it. It may be slow, and is called only for real advice."""
    memory: object = None
    """Whatever the estimator wants back next time, as `context.previous.memory`."""

    @property
    def depletion(self) -> float:
        """Spawning biomass over B0."""
        return self.spawning_biomass / self.b0

    @property
    def b_over_bmsy(self) -> float:
        """Spawning biomass over BMSY."""
        return self.spawning_biomass / self.bmsy

    @property
    def f_over_fmsy(self) -> float | None:
        """The last year's fishing rate over FMSY."""
        return None if self.last_f is None or not self.fmsy else self.last_f / self.fmsy

    def catch_at(self, f: float) -> float:
        """The catch that a fishing rate would take in the advice year."""
        if self.forecast is None:
            return f * self.spawning_biomass
        return self.forecast.catch_at(f)

    def f_at_spr(self, spr: float) -> float:
        """The fishing rate at a spawning potential ratio, such as 0.4."""
        if self.forecast is None:
            raise ValueError(
                "an SPR target needs an estimate with a forecast; give one, or use target = 'fmsy'"
            )
        return self.forecast.f_at_spr(spr)
