"""Every gear's selectivity in every period, from its row of the table."""

from typing import NamedTuple

from estimators.age_kernel.selectivity import (
    double_normal,
    double_normal_adjoint,
    logistic,
    logistic_adjoint,
)
from estimators.catch_at_age.table import Table
from mse.arrays import Floats, Ints
from mse.kernels.jit import kernel

FIXED, LOGISTIC, DOUBLE_NORMAL = range(3)
# A row begins with the shape of a double normal, or with a logistic's two parameters.
AGE, SCALE, MALE_OFFSET = 0, 1, 6


class Curves(NamedTuple):
    """The rows run over periods and, within each, over gears."""

    kind: Ints
    """[gear]"""
    ages: Floats
    """[age]"""


@kernel
def select(curves: Curves, table: Table, selectivity: Floats) -> None:
    """Fill selectivity, [period, gear, class], but for the gears whose curve is FIXED."""
    periods, gears, classes = selectivity.shape
    ages = curves.ages
    for period in range(periods):
        for gear in range(gears):
            row = table.value[1 + gears * (1 + period) + gear]
            for first in range(0, classes, len(ages)):
                age = row[AGE] + (row[MALE_OFFSET] if first else 0.0)
                selected = selectivity[period, gear, first : first + len(ages)]
                if curves.kind[gear] == LOGISTIC:
                    logistic(ages, age, row[SCALE], selected)
                elif curves.kind[gear] == DOUBLE_NORMAL:
                    double_normal(ages, age, row, selected)


@kernel
def select_adjoint(
    curves: Curves, table: Table, selectivity: Floats, d_selectivity: Floats
) -> None:
    """Adds to the table's adjoints."""
    periods, gears, classes = selectivity.shape
    ages = curves.ages
    for period in range(periods):
        for gear in range(gears):
            place = 1 + gears * (1 + period) + gear
            row, d_row = table.value[place], table.d_value[place]
            for first in range(0, classes, len(ages)):
                age, d_age = row[AGE] + (row[MALE_OFFSET] if first else 0.0), 0.0
                selected = selectivity[period, gear, first : first + len(ages)]
                d_selected = d_selectivity[period, gear, first : first + len(ages)]
                if curves.kind[gear] == LOGISTIC:
                    d_age, d_scale = logistic_adjoint(ages, age, row[SCALE], selected, d_selected)
                    d_row[SCALE] += d_scale
                elif curves.kind[gear] == DOUBLE_NORMAL:
                    d_age = double_normal_adjoint(ages, age, row, d_selected, d_row)
                d_row[AGE] += d_age
                d_row[MALE_OFFSET] += d_age if first else 0.0
