"""Arithmetic on whole vectors. The first one sets the length."""

from mse.arrays import Floats
from mse.kernels.jit import inlined_kernel
from mse.kernels.lanes import blocks, summed


@inlined_kernel
def dot(a: Floats, b: Floats) -> float:
    """Σ a b."""
    total = 0.0
    for k in blocks(len(a)):
        total += summed(a[k] * b[k])
    return total


@inlined_kernel
def add_multiple(factor: float, vector: Floats, total: Floats) -> None:
    """total += factor × vector."""
    for k in blocks(len(vector)):
        total[k] += factor * vector[k]


@inlined_kernel
def copy(source: Floats, target: Floats) -> None:
    """target = source."""
    for k in blocks(len(source)):
        target[k] = source[k]


@inlined_kernel
def fill(vector: Floats, value: float) -> None:
    """vector = value."""
    for k in blocks(len(vector)):
        vector[k] = value
