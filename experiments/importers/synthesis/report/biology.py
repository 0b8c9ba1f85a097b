"""A report's numbers, natural mortality, weight and fecundity, by season, area and morph."""

from functools import cached_property

import numpy as np

from experiments.importers.synthesis.report.age_table import carried_on
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Floats
from mse.errors import InputError
from mse.quotients import ratio

_WEIGHT, _MORTALITY = "MEAN_BODY_WT(Begin)", "Natural_Mortality"
# Where the search for M begins, if the report does not print it.
_FIRST_GUESS = 0.2


class Biology:
    """Arrays are by year of the history and the forecast, unless they say otherwise."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._model = tables, tables.model
        first = tables.years[0]
        printed = tables.by_area("NUMBERS_AT_AGE", [first - 2, first - 1, *tables.years])
        self._printed = printed[2:]
        # The first year is left out, since it inherits recruits that later years may not show.
        later = self._printed[min(1, len(self._model.years) - 1) : len(self._model.years)]
        seen = np.moveaxis(later.sum(axis=(0, 2)) > 0, 0, -1).reshape(len(self._model.morphs), -1)
        if not seen.any():
            raise InputError("NUMBERS_AT_AGE has no fish")
        steps = np.where(seen.any(axis=1), seen.argmax(axis=1), seen.any(axis=0).argmax())
        self.settling_age, self.settling_season = np.divmod(steps, self._model.seasons)
        """[morph], when its recruits are first counted."""
        self.youngest = int(self.settling_age.min())
        clock = np.arange(seen.shape[1]).reshape(-1, self._model.seasons).T
        self.settled: Floats = (clock[:, None, :] >= steps[:, None]).astype(float)[:, None]
        """[season, 1, morph, age], zero until then."""
        self.numbers = self._with_unsettled(self._printed)
        self.virgin, self.initial = (self._with_unsettled(each[None])[0] for each in printed[:2])
        """[season, area, morph, age], in the equilibria without and with the early fishery."""

    @cached_property
    def mortality_is_yearly(self) -> bool:
        """Before 3.30.20 or so, one year's M stands for all."""
        return _MORTALITY in self._tables.report and self._tables.at_age(_MORTALITY).has("Yr")

    def natural_mortality(self, years: list[int], section: str = _MORTALITY) -> Floats:
        """[year, season, area, morph, age], with that from predators."""
        tables, morphs = self._tables, self._model.morphs.values()
        shape = (len(years), *self.virgin.shape)
        if section not in tables.report:
            return np.full(shape, _FIRST_GUESS) * self.settled
        table = tables.at_age(section)
        timing = "Settlement" if table.has("Settlement") else "BirthSeas"
        # Platoons share a row.
        groups = np.array([(each.pattern, each.sex, each.settlement) for each in morphs]).T
        labels = (range(1, each.max() + 2) for each in groups)
        axes = dict(zip(("Bio_Pattern", "Sex", timing), labels, strict=True))
        if self.mortality_is_yearly:
            found = table.array({"Yr": years, "Seas": tables.seasons, "Area": tables.areas, **axes})
        else:
            found = table.array({"Seas": tables.seasons, **axes})[None, :, None]
        found = np.broadcast_to(found[:, :, :, groups[0], groups[1], groups[2]], shape)
        return carried_on(found, years, section, zeros=True) * self.settled

    def weight(self, years: list[int]) -> Floats | None:
        """[year, morph, age] at the start of the year, if the report has it for such years."""
        tables = self._tables
        if _WEIGHT in tables.report:
            axes = {"Yr": years, "Morph": self._model.morphs}
            found = tables.at_age(_WEIGHT).array(axes, {"Seas": "1"})
            return carried_on(found, years, _WEIGHT, zeros=True)
        if "BIOMASS_AT_AGE" in tables.report and years == tables.years:
            biomass = tables.by_area("BIOMASS_AT_AGE", years)[:, 0].sum(axis=1)
            found = ratio(biomass, self._printed[:, 0].sum(axis=1), np.nan)
            found[0] = np.nan_to_num(found[0])
            return carried_on(found, years, "BIOMASS_AT_AGE", zeros=True)
        return None

    def fecundity(self, years: list[int]) -> Floats:
        """[year, morph, age]. Males count only where the model adds them to its spawners."""
        model = self._model
        found = self._tables.at_age("AGE_SELEX").array(
            {"Yr": years, "Morph": model.morphs}, {"Factor": "Fecund"}
        )
        males = np.array([each.sex == 1 for each in model.morphs.values()])
        found[:, males] = 0
        found = carried_on(found, years, "AGE_SELEX, Fecund,", zeros=True) * self._female_share
        if self._male_share:
            found[:, males] = self._male_share * self._spawning_weight(years)[:, males]
        return found * self.settled[model.spawning_season, 0]

    def _with_unsettled(self, printed: Floats) -> Floats:
        """Each cohort's recruits, counted back from when they settle."""
        numbers, rows = printed.copy(), np.arange(len(printed))
        earliest = self.settling_age == self.youngest
        strength = printed[:, -1, :, :, self.youngest][:, :, earliest].sum(axis=(1, 2))
        for morph, settling in enumerate(zip(self.settling_age, self.settling_season, strict=True)):
            for season, age in np.argwhere(self.settled[:, 0, morph] == 0):
                then = rows + settling[0] - age
                known = np.minimum(then, rows[-1])
                # Those that settle after the report ends are in proportion to their cohort.
                cohort = np.clip(rows + self.youngest - age, 0, rows[-1])
                scale = ratio(strength[cohort], strength[np.maximum(cohort - then + known, 0)], 1)
                settlers = printed[known, settling[1], :, morph, settling[0]]
                numbers[:, season, :, morph, age] = settlers * scale[:, None]
        return numbers

    @cached_property
    def _female_share(self) -> float:
        """A model of one sex may count only its female fraction. The report does not say whether
        it does, so this is whichever of the two is nearer to its virgin spawning biomass."""
        tables, model = self._tables, self._model
        row = next((r for name, r in tables.parameters.items() if "FracFemale" in name), None)
        if row is None or any(each.sex for each in model.morphs.values()):
            return 1.0
        first, season = tables.years[:1], model.spawning_season
        axes = {"Yr": first, "Morph": model.morphs}
        fecundity = tables.at_age("AGE_SELEX").array(axes, {"Factor": "Fecund"})[0]
        survival = np.exp(-self.natural_mortality(first)[0, season] * model.spawning_delay)
        whole = float((self.virgin[season] * survival * fecundity).sum())
        stated = self._virgin_sum("spawnbio")
        return min(1.0, row.amount("Value"), key=lambda share: abs(share * whole - stated))

    @cached_property
    def _male_share(self) -> float:
        """How much of the males' weight a hermaphrodite's spawning biomass counts."""
        males = self._virgin_sum("malespawnbio_gp:", "malespbio_gp:")
        added = self._virgin_sum("spawnbio") - self._virgin_sum("spawnbio_gp:", "spbio_gp:")
        return round(added / males, 3) if males > 0 else 0.0

    def _virgin_sum(self, *headings: str) -> float:
        """Over areas, and over the growth patterns whose numbers end the headings."""
        return sum(
            row.amount(heading)
            for row in self._tables.series
            if row.text("Era") == "VIRG" and row.whole("Seas") == self._model.spawning_season + 1
            for heading in row.cells
            if heading.rstrip("0123456789") in headings
        )

    def _spawning_weight(self, years: list[int]) -> Floats:
        axes, season = {"Yr": years, "Morph": self._model.morphs}, self._model.spawning_season
        found = self._tables.at_age(_WEIGHT).array(axes, {"Seas": str(season + 1)})
        return carried_on(found, years, _WEIGHT, zeros=True)
