"""The proportions that the model expects in each age sample."""

from typing import NamedTuple

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.exposure import exposure, exposure_adjoint
from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.jit import kernel


class Misreading(NamedTuple):
    """Ageing error. A model without it passes None, and compiles none of this."""

    forward: Floats
    """[source, true age, age as read]"""
    backward: Floats
    """The same, transposed, so that the adjoint too can add up rows."""
    scratch: Floats
    """[class]"""


@kernel
def expect_ages(
    known: Conditions,
    p: Population,
    ages: Compositions,
    misreading: Misreading | None,
    seen: Floats,
) -> None:
    """Fill ages.expected: the fish exposed, as read, in each bin, as proportions.

    A source's constant c is added to each of its B bins: (p + c) / (1 + B c). seen is scratch.
    """
    for s in range(len(ages.gear)):
        for i in range(ages.first[s], ages.first[s + 1]):
            exposure(known, p, ages.year[i], ages.gear[s], ages.timing[s], seen)
            if misreading is not None:
                _mix(misreading.forward[s], seen, misreading.scratch)
            _to_proportions(ages, i, ages.added[s], seen)


@kernel
def expect_ages_adjoint(
    known: Conditions,
    p: Population,
    d: Population,
    ages: Compositions,
    misreading: Misreading | None,
    d_seen: Floats,
) -> None:
    """Carries ages.d_expected back to d, and uses it up. d_seen is scratch."""
    for s in range(len(ages.gear)):
        for i in range(ages.first[s], ages.first[s + 1]):
            _to_proportions_adjoint(ages, i, ages.added[s], d_seen)
            if misreading is not None:
                _mix(misreading.backward[s], d_seen, misreading.scratch)
            exposure_adjoint(known, p, d, ages.year[i], ages.gear[s], ages.timing[s], d_seen)


@kernel
def _to_proportions(ages: Compositions, i: int, added: float, seen: Floats) -> None:
    expected, bin_of, bins = ages.expected[i], ages.bin_of[i], ages.bins[i]
    expected[:] = 0.0
    counted = 0.0
    for k in range(len(seen)):
        if bin_of[k] >= 0:
            expected[bin_of[k]] += seen[k]
            counted += seen[k]
    shrink = 1.0 / (1.0 + bins * added)
    ages.per_fish[i] = per_fish = shrink / counted
    for b in range(bins):
        expected[b] = expected[b] * per_fish + added * shrink


@kernel
def _to_proportions_adjoint(ages: Compositions, i: int, added: float, d_seen: Floats) -> None:
    expected, d_expected, bin_of = ages.expected[i], ages.d_expected[i], ages.bin_of[i]
    stretch, mean = 1.0 + ages.bins[i] * added, 0.0
    for b in range(ages.bins[i]):
        mean += d_expected[b] * (expected[b] * stretch - added)
    for k in range(len(d_seen)):
        d_seen[k] = (d_expected[bin_of[k]] - mean) * ages.per_fish[i] if bin_of[k] >= 0 else 0.0


@kernel
def _mix(matrix: Floats, fish: Floats, before: Floats) -> None:
    """Replace each sex's fish by their product with the matrix.

    Rows are added four at a time, which saves most of the loads and stores.
    """
    ages = len(matrix)
    for k in range(len(fish)):
        before[k], fish[k] = fish[k], 0.0
    for first in range(0, len(fish), ages):
        after = fish[first : first + ages]
        for age in range(0, ages - 3, 4):
            a, b, c, d = matrix[age], matrix[age + 1], matrix[age + 2], matrix[age + 3]
            na, nb, nc, nd = before[first + age : first + age + 4]
            for read in range(ages):
                after[read] += (na * a[read] + nb * b[read]) + (nc * c[read] + nd * d[read])
        for age in range(ages - ages % 4, ages):
            row, number = matrix[age], before[first + age]
            for read in range(ages):
                after[read] += number * row[read]
