"""What a gear sees of a report's stock, in terms of the one area and year of its history."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from experiments.importers.synthesis.report.data.gear_tables import GearTables
from experiments.importers.synthesis.report.data.occasions import Occasion
from experiments.importers.synthesis.report.sections import Report, Row
from experiments.importers.synthesis.report.structure import Gear, Structure
from mse.arrays import Floats
from mse.contracts.given_history import GivenHistory
from mse.errors import InputError
from mse.quotients import ratio


class Seen(NamedTuple):
    """By the sexes and ages of the history."""

    timing: float
    """The fraction of the year."""
    selectivity: Floats
    """[sex, age], the share that it takes of the whole stock's fish at that time."""
    weight: Floats
    """[sex, age], the mean of those that it takes."""
    numbers: Floats
    """[sex, age], how many it takes."""


class View:
    """A report beside the history that was made of it."""

    def __init__(self, report: Report, structure: Structure, history: GivenHistory) -> None:
        self.report, self.structure, self.history = report, structure, history
        self.tables, self.last_year = GearTables(report, structure), int(history.years[-1])
        self._sexes = np.array([each.sex for each in structure.morphs.values()])
        self.is_folded = structure.areas * structure.seasons * len(self._sexes) > structure.sexes

    @cached_property
    def names(self) -> dict[Gear, str]:
        """A survey with the name of another gear is told apart by its number."""
        names = dict(zip(self.structure.fleets, self.history.fleets, strict=True))
        for gear in self.structure.gears.values():
            taken = gear.name in names.values()
            names.setdefault(gear, f"{gear.name}_{gear.number}" if taken else gear.name)
        return names

    def now(self, schedule: Floats, year: int) -> Floats:
        """A year's row of one of the history's schedules."""
        return schedule[min(year - int(self.history.years[0]), len(schedule) - 1)]

    def spawning_biomass(self, area: int, year: int) -> float:
        """The report's own, of one area."""
        when = str(area + 1), str(year), str(self.structure.spawning_season + 1)
        return sum(
            row.amount("SpawnBio")
            for row in self._series
            if tuple(map(row.text, ("Area", "Yr", "Seas"))) == when
        )

    @cached_property
    def _series(self) -> list[Row]:
        return self.report.table("TIME_SERIES", "Area", "Yr")

    def seen(self, gear: Gear, when: Occasion, year: int) -> Seen:
        """At the time of year of an occasion. A fleet sees only what it would keep."""
        durations = self.structure.durations
        timing = durations[: when.season].sum() + when.elapsed * durations[when.season]
        timing = float(timing / durations.sum())
        selected, weighed = self._selected(gear, when, year)
        alive = self.now(self.history.numbers, year) * self._survival(year) ** timing
        present = self.present([gear.area], year, when.season, when.elapsed)
        taken = self.by_sex(present * selected)
        selectivity = ratio(taken, alive, 0.0) if self.is_folded else taken
        weight = self.now(self.history.schedules.weight, year)
        if weighed is not None:
            weight = ratio(self.by_sex(present * weighed), taken, weight)
        return Seen(timing, selectivity, weight, selectivity * alive)

    def present(self, areas: list[int], year: int, season: int, elapsed: float) -> Floats:
        """[morph, age], by which the morphs are weighted; all ones if nothing was folded."""
        if not self.is_folded:
            return np.ones((len(self._sexes), self.structure.oldest + 1))
        return np.sum([self.tables.numbers(area, year, season, elapsed) for area in areas], axis=0)

    def by_sex(self, by_morph: Floats) -> Floats:
        """[sex, age, ...], summed over the morphs, for the ages of the history."""
        folded_into = np.array(self.structure.morph_sexes)
        sums = [by_morph[folded_into == sex].sum(axis=0) for sex in range(self.structure.sexes)]
        return np.array(sums)[:, self.history.ages]

    def kept_at_length(self, gear: Gear, year: int) -> Floats:
        """[sex, bin]. Of a gear that keeps nothing, it is all that it catches."""
        for factor in ("Keep", "Lsel"):
            if (found := self.tables.by_length(factor, gear, year)) is not None and found.any():
                return found
        raise InputError(f"LEN_SELEX has no selectivity of {gear.name}")

    def by_morph(self, by_sex: Floats) -> Floats:
        """[morph, 1, bin], to multiply the lengths of each age."""
        return by_sex[self._sexes, None]

    def _selected(self, gear: Gear, when: Occasion, year: int) -> tuple[Floats, Floats | None]:
        """[morph, age]: the share taken, and that times their weight if it is known.

        The program's own figures by age are for mid-season, and take no heed of retention by
        length. They serve only where its lengths were not written.
        """
        tables = self.tables
        by_age = tables.by_age("Asel", gear, year)
        retained = tables.by_age("Aret", gear, year)
        retained = retained if retained is not None and retained.any() else np.ones(1)
        own = tables.by_morph("Asel2", gear, year, when.season)
        weight = tables.by_morph("bodywt", gear, year, when.season)
        if by_age is not None and tables.has_lengths:
            lengths = tables.lengths(when.season, when.elapsed) * (by_age * retained)[..., None]
            lengths *= self.by_morph(self.kept_at_length(gear, year))
            selected = lengths.sum(axis=2)
            if not tables.has_empirical_weights and tables.weight_at_length is not None:
                return selected, (lengths * self.by_morph(tables.weight_at_length)).sum(axis=2)
        elif own is not None:
            selected = own * retained
        elif by_age is not None and (
            tables.has_empirical_weights or tables.ignores_length(gear, year)
        ):
            selected = by_age * retained
        else:
            raise InputError(f"the report does not give the selectivity of {gear.name}")
        return selected, None if weight is None or not weight.any() else selected * weight

    def _survival(self, year: int) -> Floats:
        history = self.history
        m, f = self.now(history.schedules.natural_mortality, year), self.now(history.f, year)
        fished = (f[:, None, None] * self.now(history.schedules.selectivity, year)).sum(axis=0)
        if history.catch_equation == "pope":
            return np.exp(-m) * np.maximum(1 - fished, 0.0)
        return np.exp(-m - fished)
