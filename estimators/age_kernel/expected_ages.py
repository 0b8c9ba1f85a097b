"""The proportions that the model expects in each age sample."""

from typing import NamedTuple

from estimators.age_kernel.compositions import Compositions
from estimators.age_kernel.exposure import exposure, exposure_adjoint
from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import blocks, summed
from mse.kernels.vectors import combine_rows, copy, fill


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


@inlined_kernel
def _to_proportions(ages: Compositions, i: int, added: float, seen: Floats) -> None:
    expected, bin_of, bins = ages.expected[i], ages.bin_of[i], ages.bins[i]
    fill(expected, 0.0)
    counted = 0.0
    for k in range(len(seen)):
        place = bin_of[k]
        if place >= 0:
            expected[place] += seen[k]
    for b in blocks(bins):
        counted += summed(expected[b])
    shrink = 1.0 / (1.0 + bins * added)
    ages.per_fish[i] = per_fish = shrink / counted
    for b in blocks(bins):
        expected[b] = expected[b] * per_fish + added * shrink


@inlined_kernel
def _to_proportions_adjoint(ages: Compositions, i: int, added: float, d_seen: Floats) -> None:
    expected, d_expected, bin_of = ages.expected[i], ages.d_expected[i], ages.bin_of[i]
    stretch, mean = 1.0 + ages.bins[i] * added, 0.0
    for b in blocks(ages.bins[i]):
        mean += summed(d_expected[b] * (expected[b] * stretch - added))
    per_fish = ages.per_fish[i]
    for k in range(len(d_seen)):
        place = bin_of[k]
        d_seen[k] = (d_expected[place] - mean) * per_fish if place >= 0 else 0.0


@kernel
def _mix(matrix: Floats, fish: Floats, before: Floats) -> None:
    """Replace each sex's fish by their product with the matrix."""
    ages = len(matrix)
    copy(fish, before)
    for first in range(0, len(fish), ages):
        combine_rows(1.0, before[first : first + ages], matrix, fish[first : first + ages])
