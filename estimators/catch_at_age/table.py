"""Where the kernel finds each named parameter, whichever of them a model has."""

from typing import NamedTuple

from mse.arrays import Floats, Ints
from mse.kernels.jit import kernel

COLUMNS = 7
# The columns of row 0, the stock's. The males' M comes after the females'.
R0, STEEPNESS, M, MALE_M, SD, EARLIER_F, EARLIER_LEVEL = range(COLUMNS)
# The columns of the next rows, one for each gear. The selectivity curves' rows come last.
LOG_Q, ADDED_SD, EXTRA_SD, LOG_THETA = range(4)


class Table(NamedTuple):
    """Each is [row, column]. Cells that share a parameter have the same place."""

    place: Ints
    """Among the model's values, or −1 for a cell that keeps the value it was given."""
    value: Floats
    d_value: Floats


@kernel
def gather(table: Table, values: Floats) -> None:
    """Fill the cells from the model's values, and zero their adjoints."""
    for row in range(len(table.place)):
        for column in range(COLUMNS):
            table.d_value[row, column] = 0.0
            if table.place[row, column] >= 0:
                table.value[row, column] = values[table.place[row, column]]


@kernel
def scatter(table: Table, d_values: Floats) -> None:
    """The adjoint of `gather`."""
    for row in range(len(table.place)):
        for column in range(COLUMNS):
            if table.place[row, column] >= 0:
                d_values[table.place[row, column]] += table.d_value[row, column]
