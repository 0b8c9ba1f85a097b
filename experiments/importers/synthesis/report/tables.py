"""The tables that several parts of the reader share, each parsed once."""

from functools import cached_property

import numpy as np

from experiments.importers.synthesis.report.age_table import AgeTable, complete
from experiments.importers.synthesis.report.sections import Report, Row
from experiments.importers.synthesis.report.structure import read_structure
from mse.arrays import Floats


class Tables:
    """A report, laid out by its model's years, seasons, areas, fleets and morphs."""

    def __init__(self, report: Report) -> None:
        self.report, self.model = report, read_structure(report)
        model = self.model
        self.years: list[int] = [*model.years.tolist(), *model.forecast_years.tolist()]
        """Of the history and the forecast."""
        self.benchmark_year = self.years[0] - 3
        """The label of the rows that hold the rates of the benchmarks."""
        self.seasons, self.areas = range(1, model.seasons + 1), range(1, model.areas + 1)
        self.fleets = [each.number for each in model.fleets]
        self._tables: dict[str, AgeTable] = {}

    def at_age(self, section: str) -> AgeTable:
        """A section's table by age."""
        if section not in self._tables:
            self._tables[section] = AgeTable(self.report, section, self.model.oldest)
        return self._tables[section]

    def by_area(self, section: str, years: list[int]) -> Floats:
        """[year, season, area, morph, age], at the start of the season."""
        axes = {"Yr": years, "Seas": self.seasons, "Area": self.areas, "Morph": self.model.morphs}
        return complete(self.at_age(section).array(axes, {"Beg/Mid": "B"}), years, section)

    def by_fleet(self, section: str, kind: str, years: list[int]) -> Floats:
        """[year, season, fleet, morph, age] of one kind of row, and NaN where there is none."""
        table, morphs = self.at_age(section), self.model.morphs
        axes = {"Yr": years, "Seas": self.seasons, "Fleet": self.fleets, "Morph": morphs}
        where = {heading: kind for heading in ("Factor", "Type") if table.has(heading)}
        return table.array(axes, where, undefined=kind == "bodywt")

    @cached_property
    def series(self) -> list[Row]:
        """The rows of TIME_SERIES."""
        return self.report.table("TIME_SERIES", "Area", "Yr")

    def catch(self, heading: str) -> Floats:
        """[year, season, fleet], from columns of TIME_SERIES such as "dead(B)"."""
        found = np.full((len(self.years), len(self.seasons), len(self.fleets)), np.nan)
        for row in self.series:
            year, season, area = (row.whole(each) for each in ("Yr", "Seas", "Area"))
            if self.years[0] <= year <= self.years[-1] and season in self.seasons:
                for index, fleet in enumerate(self.model.fleets):
                    if fleet.area == area - 1:
                        value = row.number(f"{heading}:_{fleet.number}")
                        found[year - self.years[0], season - 1, index] = value
        # A forecast that takes nothing may leave a rate a hair below zero.
        return np.maximum(complete(found, self.years, "TIME_SERIES"), 0)

    def spawning_biomass(self, year: int) -> float:
        """Of all the areas."""
        when = (str(year), str(self.model.spawning_season + 1))
        rows = (row for row in self.series if (row.text("Yr"), row.text("Seas")) == when)
        return sum(row.amount("SpawnBio") for row in rows)

    @property
    def empirical_weights(self) -> bool:
        """Whether weights and fecundity were read from wtatage.ss."""
        report, section = self.report, "MEAN_BODY_WT(Begin)"
        stated = report.stated("DEFINITIONS", r"Empirical_wt_at_age\(0,1\):")
        return bool(stated) or (section in report and "wtatage" in report.text(section)[1])

    @cached_property
    def parameters(self) -> dict[str, Row]:
        """The rows of PARAMETERS, by label."""
        rows = self.report.table("PARAMETERS", "Num", "Label")
        return {row.text("Label"): row for row in rows if row.has("Value")}

    def derived(self, *labels: str) -> float:
        """A value in DERIVED_QUANTITIES by any of its labels, or zero if it was not worked out."""
        pattern = rf"(?i:\n *(?:{'|'.join(labels)}))[ \t](?=[ \t]*-?\d[\d.e+-]*\s)"
        return self.report.stated("DERIVED_QUANTITIES", pattern) or 0.0
