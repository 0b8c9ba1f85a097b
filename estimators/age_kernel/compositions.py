"""Age samples laid out for the kernel, with sparse ages pooled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.observations import AgeSamples
from mse.kernels.jit import kernel
from mse.population.life_history import Biology


class Compositions(NamedTuple):
    """Every source's samples, end to end.

    Each sample has its own bins. One map from the model's classes to them serves for pooled sexes,
    for a younger plus group, for ages too young to be counted, and for sparse ages.
    """

    first: Ints
    """[source + 1], where each fleet's or survey's samples begin."""
    gear: Ints
    timing: Floats
    year: Ints
    """[sample], counted from the first catch."""
    bins: Ints
    """[sample], how many it has."""
    bin_of: Ints
    """[sample, class]; −1 if the class is not counted."""
    log_observed: Floats
    """[sample, bin]"""
    expected: Floats
    """[sample, bin], as last predicted, in numbers."""
    residual: Floats
    """[sample, bin]"""
    sd: Floats
    """[source], as last estimated."""


def pack_compositions(
    sources: Sequence[AgeSamples],
    gears: Sequence[int],
    timings: Sequence[float],
    biology: Biology,
    first_year: int,
    pool_below: float,
) -> Compositions:
    """An age with no more than `pool_below` of a sample joins the next older one that has more."""
    first = np.cumsum([0, *(len(each.years) for each in sources)], dtype=np.int64)
    shape = int(first[-1]), biology.sexes * len(biology.ages)
    year, bins = np.zeros((2, shape[0]), dtype=np.int64)
    bin_of, observed = np.zeros(shape, dtype=np.int64), np.ones(shape)
    for samples, start, end in zip(sources, first, first[1:], strict=False):
        year[start:end] = samples.years - first_year
        _pool(
            np.ascontiguousarray(samples.proportions, dtype=float),
            samples.cells(biology).ravel(),
            float(pool_below),
            bins[start:end],
            bin_of[start:end],
            observed[start:end],
        )
    return Compositions(
        first=first,
        gear=np.array(gears, dtype=np.int64),
        timing=np.array(timings, dtype=float),
        year=year,
        bins=bins,
        bin_of=bin_of,
        log_observed=np.log(observed),
        expected=np.zeros(shape),
        residual=np.zeros(shape),
        sd=np.zeros(len(sources)),
    )


@kernel
def _pool(
    proportions: Floats, cell_of: Ints, limit: float, bins: Ints, bin_of: Ints, observed: Floats
) -> None:
    """Sparse ages beyond a sex's last full one join that one."""
    samples, sexes, ages = proportions.shape
    for i in range(samples):
        bin_of[i, :] = -1
        observed[i, 0] = 0.0
        for sex in range(sexes):
            full = 0
            for age in range(ages):
                full += proportions[i, sex, age] > limit
            last = max(bins[i] + full - 1, 0)
            observed[i, max(bins[i], 1) : last + 1] = 0.0
            for age in range(ages):
                place = min(bins[i], last)
                observed[i, place] += proportions[i, sex, age]
                bins[i] += proportions[i, sex, age] > limit
                for k in range(len(cell_of)):
                    if cell_of[k] == sex * ages + age:
                        bin_of[i, k] = place
        bins[i] = max(bins[i], 1)
