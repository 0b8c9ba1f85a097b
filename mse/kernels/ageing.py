"""Survivors grow a year older."""

from mse.arrays import Floats
from mse.kernels.jit import inlined_kernel
from mse.kernels.lanes import blocks


@inlined_kernel
def grow_older(numbers: Floats, survival: Floats, sexes: int, older: Floats) -> None:
    """N'ₐ₊₁ = Nₐ Sₐ, and the plus group keeps its own survivors. There are no recruits yet."""
    ages = len(numbers) // sexes
    for first in range(0, len(numbers), ages):
        last = first + ages - 1
        older[first] = 0.0
        for k in blocks(first, last):
            older[k + 1] = numbers[k] * survival[k]
        older[last] += numbers[last] * survival[last]


@inlined_kernel
def grow_older_adjoint(
    numbers: Floats, survival: Floats, sexes: int, d_older: Floats, d_numbers: Floats, d_z: Floats
) -> None:
    """Adds to d_numbers, and to d_z for S = exp(−Z)."""
    ages = len(numbers) // sexes
    for first in range(0, len(numbers), ages):
        last = first + ages - 1
        for k in blocks(first, last):
            d_survivors = d_older[k + 1] * survival[k]
            d_numbers[k] += d_survivors
            d_z[k] -= d_survivors * numbers[k]
        d_numbers[last] += d_older[last] * survival[last]
        d_z[last] -= d_older[last] * survival[last] * numbers[last]
