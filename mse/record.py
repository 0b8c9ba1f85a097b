"""What is kept of each year: what was true, what was estimated, and what was decided."""

import math
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.contracts.world import Outcome
from mse.procedure import Decision


class Variable(NamedTuple):
    """The meaning of a recorded quantity."""

    units: str
    long_name: str


TRUE = {
    "spawning_biomass": Variable("t", "female spawning biomass at the start of the year"),
    "recruitment": Variable("1000", "recruits of both sexes"),
    "recruitment_deviation": Variable("1", "log of the factor on the stock-recruit curve"),
    "catch": Variable("t", "catch taken"),
    "fishing_mortality": Variable("year-1", "fishing mortality of fully selected fish"),
}
REFERENCE_POINTS = {
    "b0": Variable("t", "unfished spawning biomass"),
    "bmsy": Variable("t", "spawning biomass at MSY"),
    "fmsy": Variable("year-1", "fishing mortality at MSY"),
    "msy": Variable("t", "maximum sustainable yield"),
}
_ESTIMATED = {"spawning_biomass": TRUE["spawning_biomass"], **REFERENCE_POINTS}
YEARLY = {
    **{name: TRUE[name] for name in Outcome._fields},
    "tac": Variable("t", "total allowable catch"),
    "fit_status": Variable("1", "how the assessment and the advice went"),
    "fit_on_bound": Variable("1", "whether a converged fit rested on a bound"),
    **{
        f"estimated_{name}": Variable(units, f"{long_name}, as that year's assessment saw it")
        for name, (units, long_name) in _ESTIMATED.items()
    },
}


class Record:
    """One replicate under one procedure, over the projected years."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self.first_failure = ""

    def add(self, year: int, decision: Decision, outcome: Outcome) -> None:
        """Append a year."""
        estimate = decision.estimate
        on_bound = bool(estimate and estimate.on_bound)
        estimated = [getattr(estimate, name, math.nan) for name in _ESTIMATED]
        self._rows.append((*outcome, decision.tac, decision.status, on_bound, *estimated))
        if decision.failure and not self.first_failure:
            self.first_failure = f"{year}: {decision.failure}"

    def columns(self) -> dict[str, Floats]:
        """Each variable of `YEARLY`, by year."""
        table = np.array(self._rows, dtype=float).reshape(-1, len(YEARLY))
        return dict(zip(YEARLY, table.T, strict=True))
