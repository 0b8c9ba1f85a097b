"""The indices and samples of an Awatea input file."""

from typing import NamedTuple

import numpy as np

from experiments.importers.admb.series import AgeRow, IndexRow, age_samples, index_series
from experiments.importers.admb.values import Values
from mse.contracts.observations import AgeSamples, Index

_MOST_ROWS = 100_000


class Dimensions(NamedTuple):
    """What sets the length of each part of the file."""

    years: range
    oldest: int
    pooled: int
    lengths: int
    sexes: int
    fleets: tuple[str, ...]
    cpue: tuple[str, ...]
    surveys: tuple[str, ...]


def read_indices(
    file: Values, size: Dimensions, fitted: set[str]
) -> tuple[dict[str, Index], dict[str, str]]:
    """The series that are fitted, and the fleet of each CPUE series."""
    rows: dict[str, list[IndexRow]] = {name: [] for name in (*size.surveys, *size.cpue)}
    fleet_of: dict[str, str] = {}
    for names, kind in ((size.cpue, "CPUE"), (size.surveys, "survey")):
        for _ in range(file.whole(f"the number of {kind} values", 0, _MOST_ROWS)):
            name = names[file.whole(f"the number of a {kind} series", 1, len(names)) - 1]
            if kind == "CPUE":
                fleet = size.fleets[file.whole("the gear of a CPUE value", 1, len(size.fleets)) - 1]
                if fleet_of.setdefault(name, fleet) != fleet:
                    file.place.refuse("a CPUE series of more than one gear")
            if name not in fitted:
                file.numbers(3, f"the year, the value or the CV of a {kind} value")
                continue
            year = file.whole(f"the year of a {kind} value", size.years[0], size.years[-1])
            value, cv = file.positive(f"a {kind} value"), file.positive("its CV")
            rows[name].append(IndexRow(year, value, cv, file.place))
    return {name: index_series(found) for name, found in rows.items() if found}, fleet_of


def read_ages(file: Values, size: Dimensions, fitted: set[str]) -> dict[str, AgeSamples]:
    """The samples that are fitted. Those of lengths, which follow, never are."""
    rows: dict[str, list[AgeRow]] = {name: [] for name in (*size.fleets, *size.surveys)}
    for names, kind in ((size.fleets, "commercial"), (size.surveys, "survey")):
        for _ in range(file.whole(f"the number of {kind} age samples", 0, _MOST_ROWS)):
            name = names[file.whole(f"the gear of a {kind} age sample", 1, len(names)) - 1]
            if name not in fitted:
                file.numbers(4 + size.sexes * size.oldest, "a value of an age sample")
                continue
            year = file.whole("the year of an age sample", size.years[0], size.years[-1])
            sample_size = file.positive("the size of an age sample")
            file.only(1, "a sample's first age", "a range of ages for each sample")
            file.only(size.pooled, "a sample's last age", "a range of ages for each sample")
            shares = file.numbers(size.sexes * size.oldest, "a proportion at age", 0)
            rows[name].append(AgeRow(year, sample_size, shares.reshape(size.sexes, -1), file.place))
    for sexes in (size.sexes, size.sexes, 1):
        count = file.whole("the number of length samples", 0, _MOST_ROWS)
        file.numbers(count * (5 + sexes * size.lengths), "a value of a length sample", 0)
    ages = np.arange(1, size.pooled + 1)
    return {name: age_samples(found, ages) for name, found in rows.items() if found}
