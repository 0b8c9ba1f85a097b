"""What a harvest rule decides."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Advice:
    """The catch for the advice year. A rule may return a plain number of tonnes instead."""

    tac: float
    """The total allowable catch, in tonnes."""
    abc: float | None = None
    """The catch at the rule's target rate, before any cut for low biomass."""
    limit: float | None = None
    """The biomass, in tonnes, at or below which the rule closes the fishery."""
    upper: float | None = None
    """The biomass from which it fishes at the full rate."""
