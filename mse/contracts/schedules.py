"""A stock's rates by year, and what an assessment says that they will be."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mse.arrays import Floats
from mse.population.stock_recruit import StockRecruit

Counted = Literal["landings", "dead_catch", "with_bycatch"]
"""What a catch or a TAC counts. Dead catch is landings and the discards that die. The last is that
and all that bycatch fleets kill."""

FishingRate = Literal["summed", "apical"] | tuple[int, int]
"""What F means: the sum of the fleets' own, that of the age and sex that is fished hardest, or the
plain mean over some ages and both sexes. None of them counts a bycatch fleet."""

Average = Literal["mean", "median"]
"""Which of a lognormal factor's averages is one."""


class Schedules(NamedTuple):
    """Each has its own number of rows, and its last row serves all later years."""

    natural_mortality: Floats
    """[year, sex, age]"""
    weight: Floats
    """[year, sex, age], in kg, at the start of the year."""
    fecundity: Floats
    """[year, sex, age], spawning biomass for each fish that is alive at the time of spawning. With
    one sex it is per fish of either sex. It may be in eggs or pups, and sets the unit of B0."""
    selectivity: Floats
    """[year, fleet, sex, age]. Times a fleet's F, it is the rate at which the fleet kills fish,
    whether they are landed or discarded."""
    catch_weight: Floats
    """[year, fleet, sex, age], of a fish that is landed."""
    landed: Floats | None = None
    """[year, fleet, sex, age], the share of the fish killed that are landed; None for all."""
    discard_weight: Floats | None = None
    """[year, fleet, sex, age], of a discard that dies, if it is not `catch_weight`."""
    m_before_spawning: Floats | None = None
    """[year, sex, age], the share of M that comes before spawning, if not `spawning_time`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Outlook:
    """The rates of an assessment's forecast, from its first year, or of its reference points."""

    schedules: Schedules
    f_share: Floats
    """[year, fleet], each one's share of the summed F. A bycatch fleet has none."""
    stock_recruit: StockRecruit
    bycatch_f: Floats | None = None
    """[fleet], as in the stock, if the reference points have other rates than the future."""
