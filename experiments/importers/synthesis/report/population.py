"""The population of a report, through its history and its forecast, in detail and folded."""

import numpy as np

from experiments.importers.synthesis.report.age_table import span_like
from experiments.importers.synthesis.report.biology import Biology
from experiments.importers.synthesis.report.detail import (
    Detail,
    exposed,
    seasonal_survival,
    spawners,
)
from experiments.importers.synthesis.report.fishing import Fishing
from experiments.importers.synthesis.report.fold import fold
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Floats
from mse.errors import InputError
from mse.quotients import ratio

_MOST_STEPS, _HIGHEST_M = 100, 50
# Survival is known to about this, from numbers of six figures.
_ROUNDING = 3e-5
# Under Pope's approximation the program pads each count, and so spares an age with next to no fish.
_FEW_FISH = 1e-6
# No one caps the harvest rate below this. A smaller gain in survival is not put down to the cap.
_LOWEST_CAP, _SPARED = 0.5, 0.005


class Population:
    """Arrays are by year of the history and then of the forecast, and from age 0."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.model = tables, tables.model
        self.biology = biology = Biology(tables)
        self.fishing = fishing = Fishing(tables, biology.settled)
        self.notes: list[str] = []
        m = self._mortality()
        seasons = seasonal_survival(self.model, m, fishing.f, fishing.selected * fishing.dead)
        gears = fishing.gears(exposed(self.model, biology.numbers, seasons))
        weight = biology.weight(tables.years)
        if weight is None:
            weight = fishing.weight[:, 0].mean(axis=1)
            self.notes.append(
                "The report has neither MEAN_BODY_WT(Begin) nor BIOMASS_AT_AGE, so the stock's "
                "weights are the mean of the fleets'. Spawning biomass and catch do not use them."
            )
        fecundity = self._fecundity(weight, spawners(self.model, biology.numbers, seasons))
        self.detail = Detail(biology.numbers, m, weight, fecundity, fishing.f, gears)
        self.folded = fold(self.model, self.detail)

    def _fecundity(self, weight: Floats, alive: Floats) -> Floats:
        """As printed, but for the rows that the program overwrites or never fills in."""
        tables, past = self.tables, len(self.model.years)
        fecundity = self.biology.fecundity(tables.years)

        def grown(rows: slice, year: int) -> Floats:
            return fecundity[rows].mean(axis=0) * ratio(weight[year], weight[rows].mean(axis=0), 1)

        if past > 2:
            # Setting up the forecast may overwrite the last year's row with its own.
            stated = tables.spawning_biomass(tables.years[past - 1])
            rows = [fecundity[past - 1], grown(slice(past - 2, past - 1), past - 1)]
            own, earlier = (abs((alive[past - 1] * each)[:, 1:].sum() - stated) for each in rows)
            fecundity[past - 1] = rows[int(own > 1e-4 * stated and earlier < own / 10)]
        if tables.empirical_weights and tables.report.before(3, 30, 20) and len(weight) > past:
            for year in range(past, len(weight)):
                fecundity[year] = grown(span_like(weight[:past], weight[year]), year)
            self.notes.append(
                "This version does not print the forecast's empirical fecundity. It is taken from "
                "the past years whose mean weights are nearest to the forecast's."
            )
        # After the first year, the history spawns before it has recruits. The forecast is run
        # several times over, and has the females from the time before.
        fecundity[1:past, :, 0] = 0
        fecundity[past:, [each.sex == 1 for each in self.model.morphs.values()], 0] = 0
        return fecundity

    def _mortality(self) -> Floats:
        """M, and with it the share of each fleet's fish that die. Each depends on the other where
        the report leaves it to be worked out from the numbers and the catch at age."""
        model, biology, fishing = self.model, self.biology, self.fishing
        printed = m = biology.natural_mortality(self.tables.years)
        for _ in range(_MOST_STEPS):
            seasons = seasonal_survival(model, m, fishing.f, fishing.selected * fishing.dead)
            moved = fishing.match_deaths(exposed(model, biology.numbers, seasons))
            if not biology.mortality_is_yearly:
                more = self._unexplained(seasons.survival) * biology.settled
                m, moved = np.maximum(m + more, 0), max(moved, float(np.abs(more).max()))
            if moved < 1e-6:
                break
        if not m.max() < _HIGHEST_M:
            raise InputError(
                f"natural mortality reaches {m.max():g}, and must be below {_HIGHEST_M}"
            )
        if model.pope:
            self._refuse_a_capped_harvest(printed)
        if (none := (m <= 0) & (printed > 0)).any():
            year, *_, age = np.argwhere(none)[0]
            raise InputError(
                f"more fish of age {age} survive {self.tables.years[year]} than the report's own F "
                "leaves, even with no natural mortality, so its numbers and its F disagree. Run "
                "the model again with a newer Stock Synthesis."
            )
        noise = _ROUNDING / model.durations.min()
        return np.where(np.abs(m - printed) > noise, m, printed)

    def _refuse_a_capped_harvest(self, m: Floats) -> None:
        """The program counts the whole catch, but takes no more than its cap from any one age."""
        fishing = self.fishing
        seasons = seasonal_survival(self.model, m, fishing.f, fishing.selected * fishing.dead)
        harvest = (1 - seasons.survival / seasons.unfished_survival).max(axis=2, keepdims=True)
        more = self._unexplained(seasons.survival)
        # An M that differs from the printed one would show at the lightly fished ages too.
        agrees = (np.abs(more) < _SPARED / 5) & (harvest < _LOWEST_CAP) & (m[:, :, :1] > 0)
        capped = (more < -_SPARED) & (harvest > _LOWEST_CAP) & agrees.any(axis=-1, keepdims=True)
        capped[-1, -1] = False  # Nothing follows to count its survivors.
        if capped.any():
            year, *_, age = np.argwhere(capped)[0]
            raise InputError(
                f"in {self.tables.years[year]} the catch is {harvest[capped][0]:.0%} of the fish "
                f"of age {age}, which passes the model's cap on the harvest rate. So it counts "
                "fish as caught that also survive. Give a fit whose stock can bear its catch."
            )

    def _unexplained(self, survival: Floats) -> Floats:
        """[year, season, 1, morph, age]: the further rate of death that the next numbers imply."""
        model, numbers = self.model, self.biology.numbers
        # Fish move between areas, and may change sex.
        kin = model.kin if model.hermaphrodite else np.eye(len(model.morphs))
        expected = kin @ (numbers * survival).sum(axis=2)
        counted = kin @ numbers.sum(axis=2)
        found = np.zeros_like(expected)
        found[:, :-1] = counted[:, 1:]
        found[:-1, -1, :, :-1] = counted[1:, 0, :, 1:]
        # The two oldest ages meet in the plus group.
        found[:, -1, :, -1] = found[:, -1, :, -2]
        expected[:, -1, :, -2:] = expected[:, -1, :, -2:].sum(axis=-1, keepdims=True)
        more = np.log(ratio(np.where(expected > 0, expected, found), found, 1))
        if model.pope:
            more[counted < _FEW_FISH * counted.sum(axis=(2, 3), keepdims=True)] = 0
        more[-1, -1] = more[max(len(more) - 2, 0), -1]
        return (more / model.durations[:, None, None])[:, :, None]
