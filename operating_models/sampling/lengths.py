"""Length samples."""

from functools import cached_property

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import LengthProcess
from mse.contracts.observations import LengthSamples
from mse.population.lengths import Lengths
from operating_models.sampling.compositions import CompositionSampler


class LengthSampler(CompositionSampler[LengthSamples]):
    """The fish of each age are spread over its lengths, as the gear takes them."""

    kind = "lengths"
    lengths: Lengths
    """Of the true stock. Samples that are only passed on need none."""
    gear: Floats | None
    """[sex, bin], if it selects by length."""
    _process: LengthProcess

    @cached_property
    def _key(self) -> Floats:
        """[sex, age, bin of the samples]"""
        at_age = self._process.at_age
        at_age = self.lengths.taken_by(self.gear) if at_age is None else at_age
        return rebinned(at_age, self.lengths.bins, self._real.bins)

    def _tally(self, numbers: Floats) -> Floats:
        by_sex = (numbers.reshape(len(self._key), -1, 1) * self._key).sum(axis=1)
        return by_sex.sum(axis=0) if self._real.proportions.shape[1] == 1 else by_sex.ravel()

    def _samples(self, years: Ints, proportions: Floats, sizes: Floats) -> LengthSamples:
        return LengthSamples(
            years=years,
            bins=self._real.bins.copy(),
            proportions=proportions,
            sample_sizes=sizes,
            discards_of=self._real.discards_of,
        )


def rebinned(shares: Floats, bins: Floats, wanted: Floats) -> Floats:
    """[..., bin] in other bins. Fish are spread evenly within each; the ends hold the tails."""
    if np.array_equal(bins, wanted):
        return shares
    edges = np.append(bins, 2 * bins[-1] - bins[-2])
    below = np.concatenate([np.zeros_like(shares[..., :1]), shares.cumsum(axis=-1)], axis=-1)
    cuts = np.concatenate([edges[:1], wanted[1:], edges[-1:]])
    cut = np.apply_along_axis(lambda row: np.interp(cuts, edges, row), -1, below)
    return np.maximum(np.diff(cut), 0.0)
