"""Arithmetic on whole vectors."""

from mse.arrays import Floats
from mse.kernels.jit import inlined_kernel, kernel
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


@kernel
def combine_rows(factor: float, weights: Floats, matrix: Floats, result: Floats) -> None:
    """result = factor × Σᵢ weightsᵢ × row i of the matrix."""
    for k in blocks(len(result)):
        total = weights[0] * matrix[0][k]
        for i in range(1, len(weights)):
            total += weights[i] * matrix[i][k]
        result[k] = factor * total
