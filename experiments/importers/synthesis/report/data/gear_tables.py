"""The rows of a report's long tables that say what a gear sees. Each is parsed when needed."""

import re
from functools import cached_property

import numpy as np

from experiments.importers.synthesis.report.sections import LARGEST, Report, key
from experiments.importers.synthesis.report.structure import Gear, Structure
from mse.arrays import Floats
from mse.errors import InputError
from mse.quotients import ratio

# The first reports of 3.24 have no subseasons, and their one key is for mid-season.
_KEY = re.compile(r"Seas: *(\d{1,6}) +(?:Sub_Seas: *(\d{1,6}) +)?Morph: *(\d{1,6})[^\n]*\n[^\n]*\n")


class GearTables:
    """Arrays are by the report's own sexes, morphs, ages from 0, and length bins."""

    def __init__(self, report: Report, structure: Structure) -> None:
        self._report, self._structure = report, structure
        self._ages, self._sexes = structure.oldest + 1, [m.sex for m in structure.morphs.values()]
        self._sex_count = 1 + max(self._sexes)

    def numbers(self, area: int, year: int, season: int, elapsed: float) -> Floats:
        """[morph, age], some way through a season, from those at its start and its middle."""
        rows, first = self._numbers.get(year, {}), "NUMBERS_AT_AGE"
        start, middle = (
            np.array(
                [
                    _values(rows.get((area + 1, morph, season + 1, when), ""), self._ages, first)
                    for morph in self._structure.morphs
                ]
            )
            for when in "BM"
        )
        half = ratio(middle, start, 0)
        return start * np.minimum(half, 1.0) ** (2 * elapsed)

    def by_morph(self, factor: str, gear: Gear, year: int, season: int) -> Floats | None:
        """[morph, age] of Asel2 or bodywt. Surveys have none in 3.24."""
        rows = self._by_age.get((factor, gear.number), {})
        found = [rows.get((year, season + 1, morph)) for morph in self._structure.morphs]
        if None in found:
            return None
        return np.array([_values(each or "", self._ages, f"{factor}") for each in found])

    def by_age(self, factor: str, gear: Gear, year: int) -> Floats | None:
        """[morph, age] of Asel or Aret."""
        rows = {
            (y, sex): row
            for (y, _, sex), row in self._by_age.get((factor, gear.number), {}).items()
        }
        found = self._in_force(rows, year, self._ages, factor)
        return None if found is None else found[self._sexes]

    def by_length(self, factor: str, gear: Gear, year: int) -> Floats | None:
        """[sex, bin] of Lsel, Keep or Dead."""
        rows = self._by_length.get((factor, gear.number), {})
        return self._in_force(rows, year, len(self.bins), factor)

    def ignores_length(self, gear: Gear, year: int) -> bool:
        """Whether LEN_SELEX shows that it selects and keeps fish of every length alike."""
        if "LEN_SELEX" not in self._report:
            return False
        listed = [self._by_length.get((each, gear.number), {}) for each in ("Lsel", "Keep")]
        rows = [row for each in listed for (y, _), row in each.items() if y <= year]
        return bool(rows) and all(set(row.split()) == {"1"} for row in rows)

    @cached_property
    def has_lengths(self) -> bool:
        """Whether the sections on lengths were written."""
        return "LEN_SELEX" in self._report and bool(self._keys)

    @cached_property
    def has_empirical_weights(self) -> bool:
        """In 3.24, only a remark beside the weights tells."""
        if (stated := self._report.stated("DEFINITIONS", r"Empirical_wt_at_age\S*:")) is not None:
            return stated > 0
        section = "MEAN_BODY_WT(Begin)"
        return section in self._report and "wtatage" in self._report.text(section)[1][:300]

    @cached_property
    def bins(self) -> Floats:
        """The lower edges of the population's."""
        bins = self._key(*next(iter(self._keys)))[0]
        if len(bins) < 2 or (np.diff(bins) <= 0).any():
            raise InputError("AGE_LENGTH_KEY must have two or more lengths, in order")
        return bins

    def lengths(self, season: int, elapsed: float) -> Floats:
        """[morph, age, bin] in the last year, in the subseason that holds that time."""
        count = max(subseason for _, subseason, _ in self._keys)
        keys = []
        for morph in self._structure.morphs:
            # The key of a subseason with no data may never have been worked out.
            for subseason in min(int(elapsed * count + 1e-3), count - 1), count // 2:
                bins, shares = self._key(season + 1, subseason + 1, morph)
                if shares[-1].sum() > 0.5:
                    break
            if len(bins) != len(self.bins):
                raise InputError("the keys of AGE_LENGTH_KEY differ in their lengths")
            keys.append(shares)
        return np.array(keys)

    @cached_property
    def weight_at_length(self) -> Floats | None:
        """[sex, bin], of the first growth pattern, as the program has it for every index."""
        if "BIOLOGY" not in self._report:
            return None
        lines = (words for _, words in self._report.lines("BIOLOGY"))
        headings = next((w for w in lines if w[:1] in (["GP"], ["Bin"], ["bin"])), None)
        if headings is None:
            return None
        rows = self._report.table("BIOLOGY", headings[0])[: len(self.bins)]
        columns = [each for each in headings if key(each).startswith("wt_")]
        if len(rows) < len(self.bins) or len(columns) < self._sex_count:
            return None
        return np.array([[row.amount(c) for row in rows] for c in columns[: self._sex_count]])

    def _in_force(
        self, rows: dict[tuple[int, int], str], year: int, size: int, what: str
    ) -> Floats | None:
        """[sex, ...]. A year is listed only where the next or the one before differs."""
        years = [y for y, _ in rows if self._structure.years[0] <= y <= year]
        if not years:
            return None
        sexes = range(1, self._sex_count + 1)
        return np.array([_values(rows.get((max(years), sex), ""), size, what) for sex in sexes])

    def _key(self, season: int, subseason: int, morph: int) -> tuple[Floats, Floats]:
        lines = self._keys.get((season, subseason, morph), "").partition("mean")[0].splitlines()
        rows = [_values(each, self._ages + 1, "AGE_LENGTH_KEY") for each in lines if each.strip()]
        if not rows:
            raise InputError(f"AGE_LENGTH_KEY has no key for morph {morph} in season {season}")
        table = np.array(rows[::-1])
        return table[:, 0], table[:, 1:].T

    @cached_property
    def _keys(self) -> dict[tuple[int, int, int], str]:
        if "AGE_LENGTH_KEY" not in self._report:
            return {}
        parts = _KEY.split(self._report.text("AGE_LENGTH_KEY")[1])[1:]
        return {
            (int(parts[at]), int(parts[at + 1] or 1), int(parts[at + 2])): parts[at + 3]
            for at in range(0, len(parts), 4)
        }

    @cached_property
    def _by_age(self) -> dict[tuple[str, int], dict[tuple[int, int, int], str]]:
        """By year, season and morph; or by sex, for the factors that have no morph."""
        pattern = r"\n(Asel2?|Aret|bodywt) +" + r"(\d{1,9}) +" * 5 + r"\S+ ([^\n]*)"
        found: dict[tuple[str, int], dict[tuple[int, int, int], str]] = {}
        text = self._report.text("AGE_SELEX")[1]
        for factor, gear, year, season, sex, morph, row in re.findall(pattern, text):
            place = int(year), int(season), int(sex if factor in ("Asel", "Aret") else morph)
            found.setdefault((factor, int(gear)), {})[place] = row
        return found

    @cached_property
    def _by_length(self) -> dict[tuple[str, int], dict[tuple[int, int], str]]:
        pattern = r"\n(Lsel|Keep|Dead) +" + r"(\d{1,9}) +" * 3 + r"\S+ ([^\n]*)"
        found: dict[tuple[str, int], dict[tuple[int, int], str]] = {}
        for factor, gear, year, sex, row in re.findall(pattern, self._report.text("LEN_SELEX")[1]):
            found.setdefault((factor, int(gear)), {})[int(year), int(sex)] = row
        return found

    @cached_property
    def _numbers(self) -> dict[int, dict[tuple[int, int, int, str], str]]:
        """By year, and then by area, morph, season and "B" or "M"."""
        whole = r"(\d{1,9}) "
        pattern = rf"\n{whole}(?:\d+ ){{4,5}}{whole * 3}\S+ ([BM]) TIME ([^\n]*)"
        found: dict[int, dict[tuple[int, int, int, str], str]] = {}
        text = self._report.text("NUMBERS_AT_AGE")[1]
        for area, morph, year, season, when, row in re.findall(pattern, text):
            found.setdefault(int(year), {})[int(area), int(morph), int(season), when] = row
        return found


def _values(row: str, size: int, what: str) -> Floats:
    try:
        values = np.array(row.split(), dtype=float)
    except ValueError:
        values = np.empty(0)
    if len(values) != size or not (np.abs(values) < LARGEST**0.5).all():
        raise InputError(f"a row of {what} is missing, or does not hold {size} numbers")
    return np.maximum(values, 0.0)
