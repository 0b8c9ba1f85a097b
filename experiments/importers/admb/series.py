"""From the rows of an input file, in any order, to observations."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from experiments.importers.admb.values import Place
from mse.arrays import Floats, Ints
from mse.contracts.observations import AgeSamples, Index


class IndexRow(NamedTuple):
    """One value of an index."""

    year: int
    value: float
    cv: float
    place: Place


class AgeRow(NamedTuple):
    """One age sample."""

    year: int
    size: float
    counts: Floats
    """[sex, age]"""
    place: Place


def index_series(rows: list[IndexRow]) -> Index:
    """In order of year."""
    rows = sorted(rows, key=lambda row: row.year)
    _once_a_year(rows, "values of one index")
    return Index(
        years=np.array([row.year for row in rows], dtype=np.int64),
        values=np.array([row.value for row in rows]),
        cv=np.array([row.cv for row in rows]),
    )


def age_samples(rows: list[AgeRow], ages: Ints) -> AgeSamples:
    """In order of year. Fish older than the last of `ages` join it."""
    rows = sorted(rows, key=lambda row: row.year)
    _once_a_year(rows, "age samples of one gear")
    for row in rows:
        if not row.counts.any():
            row.place.fail("expected an age sample, but found only zeros.")
    counts = np.add.reduceat([row.counts for row in rows], np.arange(len(ages)), axis=2)
    return AgeSamples(
        years=np.array([row.year for row in rows], dtype=np.int64),
        ages=ages,
        proportions=counts / counts.sum(axis=(1, 2), keepdims=True),
        sample_sizes=np.array([row.size for row in rows]),
    )


def _once_a_year(rows: list[IndexRow] | list[AgeRow], what: str) -> None:
    for (year, _, _, place), (later_year, _, _, later_place) in pairwise(rows):
        if year == later_year:
            later_place.refuse(f"two {what} in a year: {year} is also on line {place.line}")
