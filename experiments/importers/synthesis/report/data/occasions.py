"""When each index value and each sample was taken, in the tables of any version."""

from typing import NamedTuple

from experiments.importers.synthesis.report.sections import Report, Row
from experiments.importers.synthesis.report.structure import Gear, Structure
from mse.errors import InputError


class Occasion(NamedTuple):
    """A row of a table of fits."""

    year: int
    season: int
    """From 0."""
    elapsed: float
    """The fraction of that season."""
    used: bool
    """Whether it was fitted, and is within the history."""
    row: Row

    def cell(self, *headings: str) -> str:
        """The first of these headings that this version has."""
        return next((each for each in headings if self.row.has(each)), headings[0])


def occasions(report: Report, structure: Structure, section: str) -> dict[Gear, list[Occasion]]:
    """By gear, in the order of the table, which keeps the rows of a super-period together."""
    found: dict[Gear, list[Occasion]] = {}
    if not report.has_table(section, "Fleet"):
        return found
    for row in report.table(section, "Fleet"):
        # In 3.24 a summary follows the last row, with no gap.
        if not row.text("Fleet").isdecimal():
            break
        gear, season = structure.gears.get(row.whole("Fleet")), row.whole("Seas") - 1
        if gear is None or not 0 <= season < structure.seasons:
            raise InputError(f"line {row.line}: there is no such fleet or season")
        year, mark = row.whole("Yr"), row.text("Use")
        fitted = row.number("Use") > 0 if section == "INDEX_2" else mark == "_"
        used = fitted and structure.years[0] <= year <= structure.years[-1]
        occasion = Occasion(year, season, _elapsed(row, season, structure), used, row)
        found.setdefault(gear, []).append(occasion)
    return dict(sorted(found.items()))


def _elapsed(row: Row, season: int, structure: Structure) -> float:
    """Mid-season where the table does not say, as in a model whose years are quarters."""
    durations = structure.durations
    if abs(durations.sum() - 1) > 0.01 or not (row.has("Month") or row.has("Yr.S")):
        return 0.5
    time = (row.number("Month") - 1) / 12 if row.has("Month") else row.number("Yr.S") % 1
    elapsed = float((time - durations[:season].sum()) / durations[season])
    return min(max(elapsed, 0.0), 1.0) if -0.05 < elapsed < 1.05 else 0.5


def by_year(rows: list[Occasion]) -> dict[int, list[Occasion]]:
    """Those that were used, in the order of time."""
    found: dict[int, list[Occasion]] = {}
    for each in sorted(rows, key=lambda each: each[:3]):
        if each.used:
            found.setdefault(each.year, []).append(each)
    return found
