"""Advice from this year's estimate of the stock, and another estimate's reference points."""

from dataclasses import dataclass, replace

from mse.contracts.estimate import Estimate
from mse.procedure.rates import Conversion, conversion

_PRESENT = ("project", "rate_basis")


@dataclass(frozen=True, slots=True)
class _Borrowed:
    """A forecast whose equilibrium is the source's, and whose catch and terms the present's."""

    present: Estimate
    source: Estimate
    converted: Conversion

    def catch_at(self, f: float, /) -> float:
        return self.present.catch_at(f)

    def f_at_spr(self, spr: float, /) -> float:
        return self.converted(self.source.f_at_spr(spr))

    def __getattr__(self, name: str) -> object:
        if name.startswith("_") or name in self.__slots__:
            raise AttributeError(name)
        found = getattr((self.present if name in _PRESENT else self.source).forecast, name)
        return (lambda: self.converted(found())) if name == "f_at_m" else found


def with_reference_points(
    estimate: Estimate, source: Estimate, *, same_year: bool, fleets: int
) -> Estimate:
    """Past biomass is borrowed too, for control points that rest on it."""
    if estimate.biomass_type != source.biomass_type:
        raise ValueError(
            f"it estimates {estimate.biomass_type} biomass, which cannot be set against true "
            f"reference points of {source.biomass_type} biomass"
        )
    converted = conversion(source, estimate, same_year=same_year, fleets=fleets)
    return replace(
        estimate,
        b0=source.b0,
        bmsy=source.bmsy,
        fmsy=converted(source.fmsy),
        msy=source.msy,
        forecast=_Borrowed(estimate, source, converted),
        past_biomass=source.past_biomass,
        dynamic_b0=(source if same_year else estimate).dynamic_b0,
        draws=[
            with_reference_points(each, source, same_year=same_year, fleets=fleets)
            for each in estimate.draws
        ],
    )
