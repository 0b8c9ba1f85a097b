"""Weight at age, year by year."""

from typing import Literal

import numpy as np

from experiments.files.tables.account import ends
from experiments.files.tables.by_age import ByAge, find_layout, read_by_age, record
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table
from experiments.files.tables.units import kilograms_in, unit_name
from mse.arrays import Ints


class WeightSource(TableSource):
    """Weights: a column for each age, or a row for each year and age."""

    units: Literal["kg", "g", "lb"] | None = None
    """By default the unit in the headings, or else kilograms."""


def read_weight(table: Table, source: WeightSource, ages: Ints) -> ByAge:
    """Weights in kg at `ages`, in consecutive years. Younger ages in the table are not used."""
    table, layout = find_layout(table, source)
    table.consecutive_years("Give the weights of every year from the first to the last.")
    named = () if layout.age else layout.values
    kilograms = kilograms_in(table, layout.values, source.units, ("kg", "g", "lb"), named)
    numbers = {}
    for column in layout.values:
        values = table.numbers(column)
        table.require(~(values <= 0), column, "is not a weight above zero.")
        numbers[column] = values / (1 / kilograms[column])
    found = read_by_age(table, layout, numbers, blank=None, advice="Give a weight at every age.")
    if found.ages[0] > ages[0] or found.ages[-1] != ages[-1]:
        raise table.error(
            f"the weights are for ages {found.ages[0]} to {found.ages[-1]}, but biology.ages is "
            f"[{ages[0]}, {ages[-1]}]. Give every age, and end with the plus group."
        )
    found = ByAge(found.years, ages, np.ascontiguousarray(found.values[..., -len(ages) :]))
    record(table, layout, found, f"weights in {unit_name(kilograms[layout.values[0]])}, read as kg")
    return found


def summary(weights: ByAge) -> str:
    """Enough to tell one reading of a table from another."""
    return f"the oldest fish weigh {ends(weights.years, weights.values[:, 0, -1], 'kg')}"
