"""How a model is laid out: its fleets, sexes, ages, areas, seasons, morphs and years."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from experiments.importers.synthesis.conventions import FleetType
from experiments.importers.synthesis.report.sections import Report, Row, is_undefined, key, number
from mse.arrays import Bools, Floats, Ints
from mse.errors import InputError

# Well beyond any real model. The equilibria take memory by the square of areas × morphs.
_MOST_YEARS, _MOST_CELLS, _MOST_LABEL = 3000, 30_000_000, 100


class Gear(NamedTuple):
    """A fleet, a survey or a predator."""

    number: int
    """As the report's tables give it, from 1."""
    name: str
    kind: FleetType
    area: int
    """From 0."""
    catch_in_numbers: bool
    index_units: int


class Morph(NamedTuple):
    """The fish of one sex, growth pattern, time of settlement and platoon. Each counts from 0."""

    sex: int
    pattern: int
    platoon: int
    settlement: int


@dataclass(frozen=True, kw_only=True)
class Structure:
    """The dimensions of a report's tables."""

    gears: dict[int, Gear]
    morphs: dict[int, Morph]
    """Those in use, by the number that the report's tables give them."""
    oldest: int
    areas: int
    durations: Floats
    """[season], in years."""
    years: Ints
    """Of the history."""
    forecast_years: Ints
    forecast_failed: bool
    """Whether it has a forecast that is not all numbers, and so is not read."""
    pope: bool
    """Whether the catch is taken at mid-season, by Pope's approximation."""
    hermaphrodite: bool
    spawning_season: int
    """From 0."""
    spawning_delay: float
    """From the start of that season, in years."""

    @cached_property
    def fleets(self) -> tuple[Gear, ...]:
        """Those that take a catch, in the order of the operating model's fleets."""
        fishing = (FleetType.FISHERY, FleetType.BYCATCH)
        return tuple(each for each in self.gears.values() if each.kind in fishing)

    @property
    def sexes(self) -> int:
        """Of the folded stock. Fish that change sex are folded into one."""
        return 1 + max(self.morph_sexes)

    @property
    def folded(self) -> tuple[str, ...]:
        """What must be folded into one area and year."""
        morphs = self.morphs.values()
        counts = {
            "areas": self.areas,
            "seasons": self.seasons,
            "growth patterns": len({each.pattern for each in morphs}),
            "platoons": len({each.platoon for each in morphs}),
            "times of settlement": len({each.settlement for each in morphs}),
        }
        found = [f"{count} {name}" for name, count in counts.items() if count > 1]
        return (*found, *(["the sexes of a hermaphrodite"] if self.hermaphrodite else []))

    @cached_property
    def morph_sexes(self) -> list[int]:
        """The sex that each morph is folded into."""
        return [0 if self.hermaphrodite else each.sex for each in self.morphs.values()]

    @cached_property
    def kin(self) -> Floats:
        """[morph, morph], one where a fish of the one could become a fish of the other."""
        kinds = [m._replace(sex=0) if self.hermaphrodite else m for m in self.morphs.values()]
        return np.array([[one == other for one in kinds] for other in kinds], dtype=float)

    @cached_property
    def fleet_areas(self) -> list[int]:
        """Where each of `fleets` fishes."""
        return [each.area for each in self.fleets]

    @cached_property
    def bycatch(self) -> Bools:
        """Which of `fleets` are of bycatch."""
        return np.array([each.kind == FleetType.BYCATCH for each in self.fleets])

    @property
    def season_weights(self) -> Floats:
        """What each season's F counts for in the year's."""
        return np.ones(self.seasons) if self.pope else self.durations

    @property
    def spawning_time(self) -> float:
        """As a fraction of the year."""
        return min(float(self.durations[: self.spawning_season].sum()) + self.spawning_delay, 1.0)

    @property
    def seasons(self) -> int:
        """How many there are."""
        return len(self.durations)


def read_structure(report: Report) -> Structure:
    """Mostly from the tables themselves, since the DEFINITIONS of 3.24 say little."""
    series = report.table("TIME_SERIES", "Area", "Yr")
    # A run with no forecast may still print its years, with no fish in them.
    alive = [row for row in series if row.text("Bio_all") != "0"]
    past, future = (
        sorted({row.whole("Yr") for row in alive if row.text("Era") == era})
        for era in ("TIME", "FORE")
    )
    failed = any(
        is_undefined(cell)
        for row in alive
        if row.text("Era") == "FORE"
        for heading, cell in row.cells.items()
        if heading.startswith(("bio_all", "dead(b)"))
    )
    future = [] if failed else future
    years = past + future
    if not past or years != list(range(years[0], years[0] + len(years))):
        raise InputError("TIME_SERIES must have a TIME row for every year")
    morphs, oldest = _morphs(report)
    areas = len({row.whole("Area") for row in series})
    durations = _durations(report)
    spawning = next((row.whole("Seas") for row in series if row.text("SpawnBio") != "_"), 0)
    delay = report.stated("DEFINITIONS", r"Spawn_timing_in_season:|as frac\. of year:") or 0.0
    if not (1 <= spawning <= len(durations) and 0 <= delay <= 1):
        raise InputError(f"spawning is {delay:g} years into season {spawning}, which cannot be")
    structure = Structure(
        gears=_gears(report, series[0], areas),
        morphs=morphs,
        oldest=oldest,
        areas=areas,
        durations=durations,
        pope=any(heading.startswith("hrate:") for heading in series[0].cells),
        hermaphrodite="Herm_" in report.text("PARAMETERS")[1],
        spawning_season=spawning - 1,
        spawning_delay=delay,
        years=np.array(past, dtype=np.int64),
        forecast_years=np.array(future, dtype=np.int64),
        forecast_failed=failed,
    )
    cells = len(durations) * (oldest + 1) * (areas * len(morphs)) ** 2
    if len(years) > _MOST_YEARS or cells > _MOST_CELLS:
        raise InputError(
            f"the model passes the limit of {_MOST_YEARS:,} years, or of {_MOST_CELLS:,} for "
            "seasons × ages × (areas × morphs)²"
        )
    if not structure.fleets:
        raise InputError("DEFINITIONS has no fleet that takes a catch")
    return structure


def _listed(report: Report, label: str) -> tuple[int, list[str]]:
    """The words after a label in DEFINITIONS."""
    for line, words in report.lines("DEFINITIONS"):
        if words and words[0].lower().startswith(label.lower()):
            return line, words[1:]
    raise InputError(f"DEFINITIONS has no {label}")


def _durations(report: Report) -> Floats:
    line, words = _listed(report, "Season_Durations")
    durations = np.array([number(each, line, "Season_Durations") for each in words])
    if not (words and durations.min() > 0 and durations.max() <= 2):
        raise InputError(f"line {line}: Season_Durations must be above 0 and at most 2 years")
    return durations


def _gears(report: Report, series: Row, areas: int) -> dict[int, Gear]:
    if report.has_table("DEFINITIONS", "Fleet", "fleet_type"):
        rows = report.table("DEFINITIONS", "Fleet", "fleet_type")
    else:
        rows = _gears_by_column(report, series)
    gears: dict[int, Gear] = {}
    for row in rows:
        kind, area = row.whole("fleet_type"), row.whole("area")
        if kind not in tuple(FleetType) or not 1 <= area <= areas:
            raise InputError(f"line {row.line}: there is no fleet type {kind} or no area {area}")
        if kind == FleetType.PREDATOR and report.before(3, 30, 18):
            kind = FleetType.SURVEY  # Until then the code meant a fleet to ignore.
        label, name = row.whole("Fleet"), row.text("Fleet_name")
        gears[label] = Gear(
            number=label,
            name=f"{name}_{label}" if any(each.name == name for each in gears.values()) else name,
            kind=FleetType(kind),
            area=area - 1,
            catch_in_numbers=row.number("catch_units") == 2,
            index_units=row.whole("survey_units"),
        )
    return gears


def _gears_by_column(report: Report, series: Row) -> list[Row]:
    """Older reports give a line to each property. In 3.24 the fleets come before the surveys."""
    line, names = _listed(report, "fleet_names")
    # The first reports of 3.30 have rows with no headings, which end in "# Fleet:_1_ NAME".
    headings = ("fleet_type", "timing", "area", "catch_units", "catch_mult", "survey_units")
    if rows := [
        Row(
            at,
            dict(zip(headings, words, strict=False)) | {"fleet": found[1], "fleet_name": words[-1]},
        )
        for at, words in report.lines("DEFINITIONS")
        if (found := re.search(r"# Fleet:_(\d+)_ ", " ".join(words)))
    ]:
        return rows
    listed = {each: _listed(report, each)[1] for each in ("catch_units", "survey_units")}
    listed |= {"area": _listed(report, "fleet_area")[1], "fleet_name": names}
    for index in range(len(names)):
        kind = FleetType.FISHERY if series.has(f"dead(B):_{index + 1}") else FleetType.SURVEY
        cells = {"fleet": str(index + 1), "fleet_type": str(kind.value), "catch_units": "1"}
        cells |= {label: words[index] for label, words in listed.items() if index < len(words)}
        rows.append(Row(line, cells))
    return rows


def _morphs(report: Report) -> tuple[dict[int, Morph], int]:
    """With the oldest age. MORPH_INDEXING also lists morphs that get no recruits."""
    first, text = report.text("NUMBERS_AT_AGE")
    lines = text.split("\n")
    headings = [key(each) for each in "".join(lines[1:2]).split()]
    if "0" not in headings or headings[-1] != str(len(headings) - headings.index("0") - 1):
        raise InputError(f"line {first + 1}: NUMBERS_AT_AGE must have a column for every age")
    morphs = {}
    for line, each in enumerate(lines[2:], first + 2):
        if " B VIRG " in each:
            row = Row(line, dict(zip(headings, each.split(), strict=False)))
            platoon = "Platoon" if row.has("Platoon") else "SubMorph"
            settlement = "Settlement" if row.has("Settlement") else "BirthSeas"
            labels = ("Sex", "Bio_Pattern", platoon, settlement)
            if not all(1 <= row.whole(label) <= _MOST_LABEL for label in labels):
                raise InputError(f"line {line}: {', '.join(labels)} must be 1 to {_MOST_LABEL}")
            morphs[row.whole("Morph")] = Morph(*(row.whole(label) - 1 for label in labels))
    if {each.sex for each in morphs.values()} not in ({0}, {0, 1}):
        raise InputError("NUMBERS_AT_AGE must have VIRG rows of sex 1, or of sexes 1 and 2")
    return dict(sorted(morphs.items())), int(headings[-1])
