"""Which of a report's fleets keep a fixed F, and what a user should know of their catches."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from experiments.importers.synthesis.conventions import FleetType
from experiments.importers.synthesis.report import profile
from experiments.importers.synthesis.report.sections import Row
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Bools, Floats

# A fleet that only discards is often given a token catch.
_NEXT_TO_NOTHING = 1e-3
_STEADY, _CHANGING = 1e-3, 0.01
# A catch is missed if it is this far out, unless that is a trifle beside the fleet's greatest.
_MISSED, _TRIFLE = 0.05, 0.01


class Fleets:
    """Arrays are by fleet."""

    def __init__(self, tables: Tables, f: Floats) -> None:
        """`f` is by year of the history and the forecast, and by fleet."""
        self._tables, self._model, self._f = tables, tables.model, f
        landed, dead = (tables.catch(each).sum(axis=(0, 1)) for each in ("retain(B)", "dead(B)"))
        self._lands_nothing = landed < _NEXT_TO_NOTHING * dead
        self.fixed_in_benchmarks = self._fixed_in_benchmarks()
        """The bycatch fleets, but for any whose F the report scales with the others'."""
        self.fixed: Bools = self.fixed_in_benchmarks | self._held_by_the_forecast()
        """Those whose F is fixed in our future."""

    def notes(self, *, counted: bool) -> Iterator[str]:
        """`counted` says whether the TAC counts the fleets that are `fixed`."""
        model = self._model
        if self.fixed.any():
            rates = ", ".join(
                f"{model.fleets[each].name} at {self._f[-1, each]:.3g}"
                for each in np.flatnonzero(self.fixed)
            )
            yield (
                f"Bycatch keeps a fixed F, whatever the TAC: {rates}. The TAC and MSY "
                f"{'count' if counted else 'do not count'} what it kills."
            )
        if names := self._names(model.bycatch & ~self.fixed):
            yield (
                f"The bycatch of {names} has a share of F like any other fleet, as in the "
                "report's benchmarks, and the TAC counts it. The setting `bycatch` fixes its F."
            )
        if names := self._names(self._lands_nothing & ~model.bycatch & ~self.fixed):
            yield (
                f"Nothing is landed by {names}, but the report does not show a fixed F. So its "
                "dead discards are part of the TAC, and rise and fall with it. The setting "
                "`bycatch` fixes its F."
            )
        for gear in model.gears.values():
            if gear.kind == FleetType.PREDATOR:
                yield f"What the predator {gear.name} eats is part of M."
        yield from self._unlike_the_observed()

    def _names(self, which: Bools) -> str:
        return ", ".join(self._model.fleets[each].name for each in np.flatnonzero(which))

    def _fixed_in_benchmarks(self) -> Bools:
        fixed = self._model.bycatch.copy()
        for point in profile.points(self._tables, with_bycatch=False) if fixed.any() else ():
            fixed &= point.dead_catch == 0
        return np.zeros_like(fixed) if fixed.all() else fixed

    def _held_by_the_forecast(self) -> Bools:
        """Older versions have no bycatch fleets. A fleet is one in all but name if it lands
        nothing, and its F stays the same through a forecast in which that of the others changes."""
        f, candidates = (
            self._f[len(self._model.years) :],
            self._lands_nothing & ~self._model.bycatch,
        )
        directed = f[:, ~self._lands_nothing & ~self._model.bycatch].sum(axis=1)
        if not (len(f) and np.ptp(directed) > _CHANGING * directed.max()):
            return np.zeros_like(candidates)
        return np.asarray(candidates & (np.ptp(f, axis=0) < _STEADY * f[-1]))

    def _unlike_the_observed(self) -> Iterator[str]:
        rows = self._catch_rows()
        for fleet, unlanded in zip(self._model.fleets, self._lands_nothing, strict=True):
            own = [row for row in rows[str(fleet.number)] if row.number("Obs") > 0]
            if own and not (unlanded or fleet.kind == FleetType.BYCATCH):
                yield from _against_the_observed(fleet.name, own)

    def _catch_rows(self) -> dict[str, list[Row]]:
        """Those of the history, by the fleet's number."""
        report, years = self._tables.report, set(map(str, self._model.years))
        found = defaultdict(list)
        for row in report.table("CATCH", "Fleet") if report.has_table("CATCH", "Fleet") else ():
            if row.has("Exp") and row.text("Yr") in years:
                found[row.text("Fleet")].append(row)
        return found


def _against_the_observed(name: str, rows: list[Row]) -> Iterator[str]:
    """The program fits the observed catch to its own times a multiplier."""
    observed, taken = (np.array([row.number(each) for row in rows]) for each in ("Obs", "Exp"))
    factors = np.array([row.number("Mult") if row.has("Mult") else 1.0 for row in rows])
    if not np.allclose(factors, 1, rtol=1e-3):
        span = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (min(factors), max(factors))))
        yield (
            f"{name} has a catch multiplier of {span}: its reported catch is that many times the "
            "model's. Catches and TACs here are on the model's scale. The setting `catch_bias` "
            "reports catch with such a factor."
        )
    expected = taken * factors
    gaps = np.abs(expected - observed)
    missed = gaps > np.maximum(_MISSED * observed, _TRIFLE * observed.max())
    if missed.any():
        years = {row.text("Yr") for row, out in zip(rows, missed, strict=True) if out}
        worst = int(np.argmax(gaps * missed))
        yield (
            f"The model misses the observed catch of {name} by over {_MISSED:.0%} in {len(years)} "
            f"of its years, and most in {rows[worst].text('Yr')}, with {expected[worst]:,.6g} for "
            f"{observed[worst]:,.6g}. The history has the model's catch."
        )
