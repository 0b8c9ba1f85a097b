"""Age samples."""

from functools import cached_property

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.observations import AgeSamples
from mse.population.life_history import Biology
from operating_models.sampling.compositions import CompositionSampler


class AgeSampler(CompositionSampler[AgeSamples]):
    """The fish are aged, perhaps with error, and counted in the ages of the real samples."""

    kind = "ages"
    biology: Biology
    """Of the true stock. Samples that are only passed on need none."""

    @cached_property
    def _cells(self) -> tuple[Ints, Ints]:
        """The classes that are counted, and where."""
        cells = self._real.cells(self.biology).ravel()
        return np.flatnonzero(cells >= 0), cells[cells >= 0]

    def _tally(self, numbers: Floats) -> Floats:
        if (error := self._process.ageing_error) is not None:
            # Not a matrix product, whose last bit can depend on the number of BLAS threads.
            numbers = (numbers.reshape(self.biology.sexes, -1, 1) * error).sum(1).ravel()
        (counted, cells), (_, sexes, ages) = self._cells, self._real.proportions.shape
        return np.asarray(np.bincount(cells, numbers[counted], minlength=sexes * ages), float)

    def _samples(self, years: Ints, proportions: Floats, sizes: Floats) -> AgeSamples:
        ages = self._real.ages.copy()
        return AgeSamples(years=years, ages=ages, proportions=proportions, sample_sizes=sizes)
