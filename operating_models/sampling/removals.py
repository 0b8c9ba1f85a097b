"""The discards of a stock that has any, and the catch of the fleets that count their fish."""

from functools import cached_property

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock, DrawnStock
from operating_models.dynamics.contract import FishedYear, Removal, TrueStock
from operating_models.dynamics.schedules import has_discards


class Removals:
    """What a replicate's fleets report beside their catch. Most stocks have nothing."""

    def __init__(self, drawn: DrawnStock, stock: TrueStock, past_reporting: Floats | None) -> None:
        self._stock, self._years, self._reporting = stock, drawn.history.years, past_reporting
        self.reporters: dict[Removal, Floats] = {}
        """[fleet] for each measure that is reported: 1 for those that do, and NaN for the rest."""
        if isinstance(drawn, AgeStructuredStock):
            fleets = np.arange(len(drawn.selectivity))
            if has_discards(drawn):
                self.reporters["discards"] = np.ones(len(fleets))
            if drawn.in_numbers:
                self.reporters["numbers"] = np.where(np.isin(fleets, drawn.in_numbers), 1, np.nan)

    def in_history(self, measure: Removal) -> Floats:
        """[year, fleet], as they truly were."""
        return np.array([self._stock.past(year).removals(measure) for year in self._years.tolist()])

    @cached_property
    def history(self) -> dict[Removal, Floats]:
        """[year, fleet] as reported, with the error of the catch."""
        error = 1.0 if self._reporting is None else self._reporting[:, None]
        return {k: self.in_history(k) * fleets * error for k, fleets in self.reporters.items()}

    def totals(self, year: FishedYear) -> tuple[float, float] | None:
        """The true landings and dead discards; None if the stock lands all of its catch."""
        if "discards" not in self.reporters:
            return None
        return float(year.removals("landings").sum()), float(year.removals("discards").sum())
