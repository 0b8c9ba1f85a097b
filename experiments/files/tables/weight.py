"""Weight at age, year by year."""

from typing import Literal

import numpy as np

from experiments.files.tables.by_age import ByAge, find_layout, read_by_age
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table
from mse.arrays import Ints

_PER_KILOGRAM = {"kg": 1, "g": 1000}


class WeightSource(TableSource):
    """Weights: a column for each age, or a row for each year and age."""

    units: Literal["kg", "g"] | None = None
    """By default the unit in the headings, or else kilograms."""


def read_weight(table: Table, source: WeightSource, ages: Ints) -> ByAge:
    """Weights in kg at `ages`, in consecutive years. Younger ages in the table are not used."""
    layout = find_layout(table)
    table.consecutive_years("Give the weights of every year from the first to the last.")
    numbers = {}
    for column in layout.values:
        values = table.numbers(column)
        table.require(~(values <= 0), column, "is not a weight above zero.")
        numbers[column] = values / _PER_KILOGRAM[table.unit(column, source.units, ["kg", "g"])]
    found = read_by_age(table, layout, numbers, blank=None, advice="Give a weight at every age.")
    if found.ages[0] > ages[0] or found.ages[-1] != ages[-1]:
        raise table.error(
            f"the weights are for ages {found.ages[0]} to {found.ages[-1]}, but biology.ages is "
            f"[{ages[0]}, {ages[-1]}]. Give every age, and end with the plus group."
        )
    return ByAge(found.years, ages, np.ascontiguousarray(found.values[..., -len(ages) :]))
