"""What the sampling of data and the passing of years ask of any kind of stock."""

from typing import Protocol

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, IndexProcess
from mse.contracts.world import Outcome


class Dynamics(Protocol):
    """A true stock. Each year it is fished, may then be sampled, and moves on."""

    def truth(self) -> Estimate:
        """The state at the start of the year, in copies."""

    def fish(self, catch: float, /) -> tuple[Outcome, Floats]:
        """Take as much of a catch as the maximum F allows. Also gives each fleet's part."""

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """The biomass that an index sees this year."""

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """The fish, [class], from which a fleet's or a survey's sample is taken this year."""

    def advance(self) -> None:
        """Move to the start of the next year."""
