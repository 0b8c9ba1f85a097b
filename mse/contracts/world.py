"""What the loop asks of an operating model."""

from typing import NamedTuple, Protocol

from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations


class Outcome(NamedTuple):
    """What truly happened in one year. Biomass and recruits are counted at its start."""

    spawning_biomass: float
    recruitment: float
    recruitment_deviation: float
    catch: float
    fishing_mortality: float


class World(Protocol):
    """One replicate of the truth, standing at the start of a year."""

    def observe(self) -> Observations:
        """A copy of the data that have been reported by now."""

    def truth(self) -> Estimate:
        """The true state and reference points."""

    def removals(self) -> tuple[float, float] | None:
        """The true landings and dead discards of the year just fished, if it can have discards."""

    def advance(self, tac: float, /) -> Outcome:
        """Fish for a year under a TAC, sample it, and move to the start of the next."""
