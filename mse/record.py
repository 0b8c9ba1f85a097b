"""What is kept of each year: what was true, what was estimated, and what was decided."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.world import Outcome, World
from mse.errors import InputError
from mse.procedure import Decision, Procedure
from mse.procedure.rates import conversion, in_like_terms


class Variable(NamedTuple):
    """The meaning of a recorded quantity."""

    units: str
    long_name: str


TRUE = {
    "spawning_biomass": Variable("t", "spawning biomass of the year, as the stock defines it"),
    "recruitment": Variable("1000", "recruits of both sexes"),
    "recruitment_deviation": Variable("1", "log of the factor on the stock-recruit curve"),
    "catch": Variable("t", "catch taken"),
    "fishing_mortality": Variable("year-1", "fishing rate, as the operating model defines it"),
}
REFERENCE_POINTS = {
    "b0": Variable("t", "unfished spawning biomass"),
    "bmsy": Variable("t", "spawning biomass at MSY"),
    "fmsy": Variable("year-1", "fishing mortality at MSY"),
    "msy": Variable("t", "maximum sustainable yield"),
}
OF_REPLICATE = REFERENCE_POINTS | {
    "bnow": Variable("t", "spawning biomass of the first projected year, before its TAC is set"),
    "generation_time": Variable("year", "mean age of the parents in the unfished stock"),
    "highest_f": Variable("year-1", "highest fishing rate that max_f allows"),
}
_ESTIMATED = {
    "spawning_biomass": TRUE["spawning_biomass"],
    **REFERENCE_POINTS,
    "last_f": Variable("year-1", "fishing mortality of the year before"),
}
YEARLY = {
    **{name: TRUE[name] for name in Outcome._fields},
    "tac": Variable("t", "total allowable catch"),
    "fit_status": Variable("1", "how the assessment and the advice went"),
    "fit_on_bound": Variable("1", "whether a converged fit rested on a bound"),
    "fit_of_other_biomass": Variable("1", "whether the fit's type of biomass is not the truth's"),
    **{
        f"estimated_{name}": Variable(units, f"{long_name}, as that year's assessment saw it")
        for name, (units, long_name) in _ESTIMATED.items()
    },
    "converted_fmsy": Variable("year-1", "true FMSY in the terms of a fit that has other terms"),
    "revised_spawning_biomass": Variable("t", "spawning biomass as the last assessment saw it"),
}
ZONES = {
    "limit": Variable("t", "the rule's limit, by the true reference points"),
    "upper": Variable("t", "the rule's upper point, by the true reference points"),
    "estimated_limit": Variable("t", "the limit that the rule used"),
    "estimated_upper": Variable("t", "the upper point that the rule used"),
    "dynamic_b0": Variable("t", "true spawning biomass had there been no fishing"),
}
"""Kept on request, for a rule with control points."""

COVERAGE = 0.9
_WITH_INTERVALS = {
    "spawning_biomass": TRUE["spawning_biomass"],
    **REFERENCE_POINTS,
    "depletion": Variable("1", "spawning biomass over B0"),
    "b_over_bmsy": Variable("1", "spawning biomass over BMSY"),
    "f_over_fmsy": Variable("1", "fishing mortality of the year before over FMSY"),
}
INTERVALS = {
    f"{name}_{end}": Variable(units, f"{end} end of the estimator's 90% interval for {long_name}")
    for name, (units, long_name) in _WITH_INTERVALS.items()
    for end in ("low", "high")
}
"""Kept on request, for estimates that have intervals or draws."""

AT_AGE = {"numbers_at_age": Variable("1000", "fish of both sexes at the start of the year")}

REMOVALS = {
    "landings": Variable("t", "fish landed"),
    "discards": Variable("t", "discards that died, with all bycatch"),
}

ON_REQUEST = {
    "zones": ZONES,
    "intervals": INTERVALS,
    "numbers_at_age": AT_AGE,
    "discards": REMOVALS,
}
"""By the names that an experiment's `keep` takes."""


class Record:
    """One replicate under one procedure, over the projected years.

    It may look at the truth, since nothing flows from it back to the procedure.
    """

    def __init__(self, procedure: Procedure, world: World, wanted: Collection[str] = ()) -> None:
        self._world = world
        self._procedure = procedure
        self._zones = hasattr(procedure.rule, "control_points") and "limit" in wanted
        self._intervals = "depletion_low" in wanted
        self._removals = "discards" in wanted
        self._first_truth = world.truth() if procedure.estimator else None
        self._rows: list[tuple[float, ...]] = []
        self._sparse: dict[str, dict[int, float | None]] = defaultdict(dict)
        self._last_fit: tuple[int, Estimate] | None = None
        self.failures: dict[int, Decision] = {}

    @property
    def first_failure(self) -> str:
        """Its year and cause; empty if there was none."""
        return next((f"{year}: {each.failure}" for year, each in self.failures.items()), "")

    def add_decision(self, year: int, decision: Decision) -> None:
        """Begin a year, before it is fished."""
        self._decided = decision.tac, decision.status
        if decision.failure:
            self.failures[year] = decision
        if self._zones:
            self._note(self._control_points(decision))
        if (estimate := decision.estimate) is None or (first := self._first_truth) is None:
            return
        noted = {f"estimated_{name}": getattr(estimate, name) for name in _ESTIMATED}
        noted["fit_on_bound"] = estimate.converged and bool(estimate.on_bound)
        noted["fit_of_other_biomass"] = estimate.biomass_type != first.biomass_type
        if not noted["fit_of_other_biomass"] and not in_like_terms(first, estimate):
            noted["converted_fmsy"] = self._converted_fmsy(estimate)
        if estimate.converged:
            self._last_fit = len(self._rows), estimate
        if self._intervals and estimate.converged:
            noted |= _intervals(estimate)
        self._note(noted)

    def add_outcome(self, outcome: Outcome) -> None:
        """End the year."""
        if self._removals:
            removals = self._world.removals() or (outcome.catch, 0.0)
            self._note(dict(zip(REMOVALS, removals, strict=True)))
        self._rows.append((*outcome, *self._decided))

    def columns(self) -> dict[str, Floats]:
        """Each variable of `YEARLY`, and those on request that have any value, by year."""
        years = len(self._rows)
        names = (*YEARLY, *self._sparse)
        columns = dict(zip(names, np.full((len(names), years), np.nan), strict=True))
        columns |= {"fit_on_bound": np.zeros(years), "fit_of_other_biomass": np.zeros(years)}
        columns |= zip(YEARLY, np.array(self._rows, dtype=float).T, strict=False)
        for name, values in self._sparse.items():
            columns[name][list(values)] = np.array(list(values.values()), dtype=float)
        if self._last_fit is not None:
            row, estimate = self._last_fit
            if estimate.past_biomass is not None and 0 < row <= len(estimate.past_biomass):
                columns["revised_spawning_biomass"][:row] = estimate.past_biomass[-row:]
        return columns

    def _note(self, values: Mapping[str, float | None]) -> None:
        for name, value in values.items():
            self._sparse[name][len(self._rows)] = value

    def _converted_fmsy(self, estimate: Estimate) -> float:
        """Infinite, and so compared with nothing, if the estimate's forecast cannot tell it."""
        truth = self._world.truth()
        try:
            return conversion(truth, estimate, same_year=True, fleets=1)(truth.fmsy)
        except Exception:
            return math.inf

    def _control_points(self, decision: Decision) -> dict[str, float | None]:
        rule: Any = self._procedure.rule
        truth, data = self._world.truth(), decision.observations or self._world.observe()
        noted = {"dynamic_b0": truth.dynamic_b0}
        # What makes this fail makes the rule fail too, and is counted there.
        with suppress(Exception):
            noted["limit"], noted["upper"] = rule.control_points(truth, data)
            advice, estimate = decision.advice, decision.estimate
            if estimate and self._procedure.feedback and advice and advice.limit is not None:
                noted["estimated_limit"], noted["estimated_upper"] = advice.limit, advice.upper
            elif estimate and estimate.converged:
                noted["estimated_limit"], noted["estimated_upper"] = rule.control_points(
                    estimate, data
                )
        return noted


def _intervals(estimate: Estimate) -> dict[str, float]:
    found: Mapping[str, Any] = {}
    if len(estimate.draws):
        draws = [[_quantity(draw, name) for name in _WITH_INTERVALS] for draw in estimate.draws]
        tails = (1 - COVERAGE) / 2, (1 + COVERAGE) / 2
        ends = np.quantile(np.array(draws, dtype=float), tails, axis=0)
        found = dict(zip(_WITH_INTERVALS, ends.T, strict=True))
    elif estimate.intervals is not None:
        with suppress(InputError):  # A fit that is flat in some direction has none.
            found = estimate.intervals(COVERAGE)
    return {
        f"{name}_{end}": float(value)
        for name in _WITH_INTERVALS.keys() & found.keys()
        for end, value in zip(("low", "high"), found[name], strict=True)
    }


def _quantity(draw: Estimate, name: str) -> float | None:
    """A draw has no status against a reference point of zero."""
    over = {"depletion": draw.b0, "b_over_bmsy": draw.bmsy}.get(name, 1.0)
    return getattr(draw, name) if over else None
