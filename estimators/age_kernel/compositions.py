"""Age samples laid out for the kernel, with sparse ages pooled."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.observations import AgeSamples
from mse.kernels.elementary import log
from mse.kernels.jit import allocating_kernel, kernel
from mse.kernels.lanes import blocks, if_positive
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
    added: Floats
    """[source], the constant in every bin."""
    year: Ints
    """[sample], counted from the first catch."""
    size: Floats
    """[sample], as stated."""
    bins: Ints
    """[sample], how many it has."""
    bin_of: Ints
    """[sample, class]; −1 if the class is not counted."""
    observed: Floats
    """[sample, bin], as proportions."""
    log_observed: Floats
    """[sample, bin]; zero for an empty bin."""
    expected: Floats
    """[sample, bin], as last predicted."""
    d_expected: Floats
    per_fish: Floats
    """[sample], what one fish of the population adds to an expected proportion."""
    residual: Floats
    """[sample, bin], of the multivariate logistic."""
    sd: Floats
    """[source], as last estimated."""


class Binning(NamedTuple):
    """How one source's ages are put into bins."""

    pool_below: float = -1.0
    """An age with no more than this share of a sample joins the next older one that has more."""
    pool_tails: float = -1.0
    """Each sex's youngest and oldest ages are pooled until they hold more than this share."""
    added: float = 0.0
    """Added to every bin's proportion, observed and expected."""
    by_source: bool = False
    """Whether `pool_below` is held against an age's mean share over the source's samples. By a
    sample's own shares, a year class is pooled just when it is seen to be weak, which biases it
    upwards. An age with no fish is pooled in that sample, either way."""


def pack_compositions(
    sources: Sequence[AgeSamples],
    gears: Sequence[int],
    timings: Sequence[float],
    biology: Biology,
    first_year: int,
    binning: float | Sequence[Binning],
) -> Compositions:
    """Lay the samples out for the kernel. A number for `binning` is every source's pool_below."""
    if not isinstance(binning, Sequence):
        binning = [Binning(float(binning))] * len(sources)
    first = np.array([0, *accumulate(len(each.years) for each in sources)], dtype=np.int64)
    shape = int(first[-1]), biology.sexes * len(biology.ages)
    year, bins = np.zeros(shape[0], dtype=np.int64), np.zeros(shape[0], dtype=np.int64)
    log_observed, edges = np.zeros(shape), first.tolist()
    bin_of, observed, size = np.zeros(shape, dtype=np.int64), np.zeros(shape), np.zeros(shape[0])
    for samples, rule, start, end in zip(sources, binning, edges, edges[1:], strict=False):
        year[start:end], size[start:end] = samples.years - first_year, samples.sample_sizes
        shares = judged = np.array(samples.proportions, dtype=float, order="C")
        if rule.by_source and rule.pool_below >= 0:
            judged = shares.mean(axis=0) * (shares > 0)
        _pool(
            shares,
            judged,
            samples.cells(biology).ravel(),
            rule,
            bins[start:end],
            bin_of[start:end],
            observed[start:end],
        )
    _take_logs(observed.ravel(), log_observed.ravel())
    return Compositions(
        first=first,
        gear=np.array(gears, dtype=np.int64),
        timing=np.array(timings, dtype=float),
        added=np.array([rule.added for rule in binning], dtype=float),
        year=year,
        size=size,
        bins=bins,
        bin_of=bin_of,
        observed=observed,
        log_observed=log_observed,
        expected=np.zeros(shape),
        d_expected=np.zeros(shape),
        per_fish=np.zeros(shape[0]),
        residual=np.zeros(shape),
        sd=np.zeros(len(sources)),
    )


@kernel
def _take_logs(observed: Floats, log_observed: Floats) -> None:
    for b in blocks(len(observed)):
        log_observed[b] = log(if_positive(observed[b], observed[b], 1.0))


@allocating_kernel
def _pool(
    proportions: Floats,
    judged: Floats,
    cell_of: Ints,
    rule: Binning,
    bins: Ints,
    bin_of: Ints,
    observed: Floats,
) -> None:
    """An age is sparse by its share in `judged`. Those beyond a sex's last full one join that."""
    samples, sexes, ages = proportions.shape
    place, full = np.zeros(sexes * ages, dtype=np.int64), np.zeros(ages, dtype=np.int64)
    for i in range(samples):
        for sex in range(sexes):
            shares = proportions[i, sex]
            last = max(bins[i] + _mark_full(shares, judged[i, sex], rule, full) - 1, 0)
            for age in range(ages):
                place[sex * ages + age] = min(bins[i], last)
                observed[i, min(bins[i], last)] += shares[age]
                bins[i] += full[age]
        bins[i] = max(bins[i], 1)
        for k in range(len(cell_of)):
            bin_of[i, k] = place[cell_of[k]] if cell_of[k] >= 0 else -1
        for b in range(bins[i]):
            observed[i, b] = (observed[i, b] + rule.added) / (1.0 + bins[i] * rule.added)


@kernel
def _mark_full(shares: Floats, judged: Floats, rule: Binning, full: Ints) -> int:
    """Mark with 1 the ages that keep a bin of their own, and count them."""
    younger = older = 0.0
    for age in range(len(shares)):
        younger += shares[age]
        full[age] = judged[age] > rule.pool_below and younger > rule.pool_tails
    count = 0
    for age in range(len(shares) - 1, -1, -1):
        older += shares[age]
        full[age] *= older > rule.pool_tails
        count += full[age]
    return count
