"""What the sampling of data and the passing of years ask of any kind of stock."""

from collections.abc import Mapping, Sequence
from typing import Literal, Protocol

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, IndexProcess
from mse.contracts.world import Outcome
from mse.population.life_history import Biology

BiomassKind = Literal["spawning", "total", "vulnerable"]
Removal = Literal["landings", "discards", "numbers"]


class FishedYear(Protocol):
    """A year whose catch has been taken, and which can be sampled."""

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """The biomass that an index sees this year."""

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """The fish, [class], from which a fleet's or a survey's sample is taken this year."""

    def removals(self, measure: Removal, /) -> Floats:
        """[fleet]: tonnes landed, tonnes of dead discards, or thousands of fish landed."""


class Dynamics(FishedYear, Protocol):
    """A true stock under one procedure. Each year it is fished, may be sampled, and moves on."""

    def truth(self) -> Estimate:
        """The state at the start of the year, in copies."""

    def fish(self, catch: float, /) -> tuple[Outcome, Floats]:
        """Take as much of a catch as the maximum F allows. Also gives each fleet's part."""

    def advance(self) -> None:
        """Move to the start of the next year."""

    def biomass(self, kind: BiomassKind, /) -> Floats:
        """At the start of each year, from the first of the history to this one."""


class TrueStock(Protocol):
    """One replicate's stock: all that does not depend on how it is managed."""

    @property
    def catch(self) -> Floats:
        """[year, fleet], as truly taken in the history."""

    @property
    def values(self) -> Mapping[str, float]:
        """Its parameters and reference points, by the names that estimators use."""

    @property
    def status_points(self) -> Mapping[str, float]:
        """B0, BMSY, FMSY and MSY, as every year's truth has them."""

    @property
    def generation_time(self) -> float | None:
        """The mean age of the parents in the unfished stock; None for a stock without ages."""

    @property
    def first_b0(self) -> float:
        """B0 at the rates with which the stock was stated or fitted."""

    @property
    def highest_f(self) -> float:
        """The highest fishing rate that `max_f` allows, in the terms of FMSY."""

    def biology(self, advice_year: int, /) -> Biology | None:
        """What an assessor knows by then of growth and maturity."""

    def past(self, year: int, /) -> FishedYear:
        """A year of the history."""

    def surveyed_in(self, process: IndexProcess, years: Sequence[int], /) -> list[float]:
        """What an index sees in some years of the history."""

    def regearing(self, process: IndexProcess, /) -> float:
        """What a CPUE would have seen in the last year with the future's gear, over what it saw."""

    def future(self) -> Dynamics:
        """The stock at the end of the history, untouched by any procedure."""
