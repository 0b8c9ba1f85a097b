"""Advice from this year's estimate of the stock, and another estimate's reference points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle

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
    convert = partial(conversion, same_year=same_year, fleets=fleets)
    # A draw takes the source's medians, converted as one of the source's own draws would be.
    sources = cycle(source.draws if len(source.draws) else [source])
    draws = [
        _borrowing(each, source, convert(next(sources), each), same_year, ())
        for each in estimate.draws
    ]
    return _borrowing(estimate, source, convert(source, estimate), same_year, draws)


def _borrowing(
    estimate: Estimate,
    source: Estimate,
    converted: Conversion,
    same_year: bool,
    draws: Sequence[Estimate],
) -> Estimate:
    return replace(
        estimate,
        b0=source.b0,
        bmsy=source.bmsy,
        fmsy=converted(source.fmsy),
        msy=source.msy,
        forecast=_Borrowed(estimate, source, converted),
        past_biomass=source.past_biomass,
        dynamic_b0=(source if same_year else estimate).dynamic_b0,
        draws=draws,
    )
