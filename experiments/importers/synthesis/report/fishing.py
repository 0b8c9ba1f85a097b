"""How a report's fleets fish: what they kill, what they land, and what those fish weigh.

The report gives each year's selectivity and the mean weight of the fish selected. What becomes of
those fish it gives in full for one year alone, and for the others as numbers caught.
"""

import numpy as np

from experiments.importers.synthesis.report.age_table import carried_on
from experiments.importers.synthesis.report.detail import Gears
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Floats
from mse.quotients import ratio

# The report has six figures, so a smaller part of a catch is lost in its rounding.
_DISCERNIBLE = 1e-4


class Fishing:
    """Arrays are [year, season, fleet, morph, age], over the history and the forecast."""

    def __init__(self, tables: Tables, settled: Floats) -> None:
        self._tables, self._settled = tables, settled
        self.f = tables.catch("Hrate" if tables.model.pope else "F")
        """[year, season, fleet]"""
        self.selected, self.weight = self.selection(tables.years)
        dead, landed, self._landed_weight, self._discard_weight = self._one_year()
        self._totals = {each: tables.catch(each) for each in ("sel(N)", "dead(N)", "retain(N)")}
        some_go = self._totals["retain(N)"] < (1 - 1e-5) * self._totals["sel(N)"]
        some_will = dead * landed < 1 - 1e-5
        self._discarding = np.asarray(some_go.any(axis=(0, 1)) | some_will.any(axis=(0, 2, 3)))
        """[fleet]"""
        self.dead: Floats = np.broadcast_to(dead, self.selected.shape)
        """The share of the fish selected that die."""
        self._landed: Floats = np.broadcast_to(landed, self.selected.shape)
        self._killed = self._caught("CATCH_AT_AGE", "dead")

    def selection(self, years: list[int]) -> tuple[Floats, Floats]:
        """Selectivity by age and length together, and the mean weight of the fish selected."""
        selected, weight = (
            carried_on(self._tables.by_fleet("AGE_SELEX", each, years), years, name, zeros=True)
            for each, name in (("Asel2", "AGE_SELEX, Asel2,"), ("bodywt", "AGE_SELEX, bodywt,"))
        )
        return selected * self._settled, weight

    def match_deaths(self, exposed: Floats) -> float:
        """Bring the share that dies nearer to the catch at age, and say how far it moved."""
        if self._killed is None:
            return 0.0
        selected = exposed * self.selected * self.f[..., None, None]
        known = self._discarding[:, None, None] & (self._killed > 0)
        before = self.dead
        self.dead = np.minimum(ratio(self._killed, np.where(known, selected, 0), before), 1)
        return float(np.abs(self.dead - before).max())

    def gears(self, exposed: Floats) -> Gears:
        """With each season's landings and dead discards at the tonnes that the report gives."""
        killed = self.selected * self.dead
        if not self._discarding.any():
            return Gears(killed, np.ones_like(killed), self.weight, self.weight)
        dead = exposed * killed * self.f[..., None, None]
        landed = self._landed_share(dead)
        tonnes, kept = self._tables.catch("dead(B)"), self._tables.catch("retain(B)")
        weights = []
        for share, relative, stated in (
            (landed, self._landed_weight, kept),
            (1 - landed, self._discard_weight, tonnes - kept),
        ):
            weight = self.weight * relative
            ours = (dead * share * weight).sum(axis=(3, 4))
            known = self._discarding & (np.minimum(stated, ours) > _DISCERNIBLE * tonnes)
            weights.append(weight * ratio(stated, np.where(known, ours, 0), 1)[..., None, None])
        return Gears(killed, landed, *weights)

    def _landed_share(self, dead: Floats) -> Floats:
        """From the discards at age, or else the one year's, moved to each season's total."""
        kept, all_dead = self._totals["retain(N)"], self._totals["dead(N)"]
        usual = ratio((dead * self._landed).sum(axis=(3, 4)), dead.sum(axis=(3, 4)), 1)
        stated = np.minimum(ratio(kept, all_dead, usual), 1)
        fewer, more = ratio(stated, usual, 1), ratio(1 - stated, 1 - usual, 1)
        landed = np.where(
            (stated < usual)[..., None, None],
            self._landed * fewer[..., None, None],
            1 - (1 - self._landed) * more[..., None, None],
        )
        retained = self._caught("DISCARD_AT_AGE", "ret")
        if retained is not None and self._killed is not None:
            # Under Pope's approximation the table is left at zero.
            filled = retained.any(axis=(3, 4), keepdims=True)
            landed = ratio(retained, np.where(filled, self._killed, 0), landed)
        return np.where(self._discarding[:, None, None], np.clip(landed, 0, 1), 1)

    def _caught(self, section: str, kind: str) -> Floats | None:
        if section not in self._tables.report or not self._discarding.any():
            return None
        return np.nan_to_num(self._tables.by_fleet(section, kind, self._tables.years))

    def _one_year(self) -> tuple[Floats, Floats, Floats, Floats]:
        """[season, fleet, morph, age]: the share that dies, the share of those that is landed, and
        the weights of landings and of dead discards over that of all the fish selected."""
        tables = self._tables
        axes = {"Seas": tables.seasons, "Fleet": tables.fleets, "Morph": tables.model.morphs}
        selected, kept, dead, selected_mass, kept_mass, dead_mass = (
            np.nan_to_num(tables.at_age("AGE_SELEX").array(axes, {"Factor": each}))
            for each in ("sel_nums", "sel*ret_nums", "dead_nums", "sel*wt", "sel*ret*wt", "dead*wt")
        )
        weight = ratio(selected_mass, selected, 0)
        discarded = np.where(dead - kept > 10 * _DISCERNIBLE * dead, dead - kept, 0)
        return (
            np.minimum(ratio(dead, selected, 1), 1),
            np.minimum(ratio(kept, dead, 1), 1),
            ratio(kept_mass, kept * weight, 1),
            ratio(np.maximum(dead_mass - kept_mass, 0), discarded * weight, 1),
        )
