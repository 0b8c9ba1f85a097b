"""Advice from this year's estimate of the stock, and another estimate's reference points."""

from dataclasses import dataclass, replace

from mse.contracts.estimate import Estimate


@dataclass(frozen=True, slots=True)
class _Borrowed:
    """A forecast whose catch is the present's and whose equilibrium is the source's."""

    present: Estimate
    source: Estimate

    def catch_at(self, f: float, /) -> float:
        return self.present.catch_at(f)

    def f_at_spr(self, spr: float, /) -> float:
        return self.source.f_at_spr(spr)

    def __getattr__(self, name: str) -> object:
        if name.startswith("_") or name in self.__slots__:
            raise AttributeError(name)
        return getattr((self.present if name == "project" else self.source).forecast, name)


def with_reference_points(estimate: Estimate, source: Estimate, *, same_year: bool) -> Estimate:
    """Past biomass is borrowed too, for control points that rest on it."""
    if estimate.biomass_type != source.biomass_type:
        raise ValueError(
            f"it estimates {estimate.biomass_type} biomass, which cannot be set against true "
            f"reference points of {source.biomass_type} biomass"
        )
    return replace(
        estimate,
        b0=source.b0,
        bmsy=source.bmsy,
        fmsy=source.fmsy,
        msy=source.msy,
        forecast=_Borrowed(estimate, source),
        past_biomass=source.past_biomass,
        dynamic_b0=(source if same_year else estimate).dynamic_b0,
        draws=[with_reference_points(each, source, same_year=same_year) for each in estimate.draws],
    )
