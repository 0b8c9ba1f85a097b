"""Age samples, which may carry on from real ones."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess
from mse.contracts.observations import AgeSamples
from mse.population.life_history import Biology
from mse.streams import Streams
from operating_models.dynamics.contract import FishedYear, TrueStock
from operating_models.sampling.series import Series
from operating_models.sampling_plans import AgePlan


class AgeSampler:
    """Multinomial, Dirichlet-multinomial or multivariate logistic samples, in the form of `real`.

    It serves every procedure of a replicate. The years of `real` are simulated unless `kept`.
    With no process, real samples are passed on and have no future.
    """

    def __init__(
        self,
        name: str,
        real: AgeSamples,
        process: AgeProcess | None,
        plan: AgePlan,
        *,
        kept: bool,
        biology: Biology | None,
        stock: TrueStock,
        future: range,
        luck: Streams,
    ) -> None:
        self._name, self._real, self._luck = name, real, luck
        observed, years = real.years.tolist(), []
        if process is not None and biology is not None:
            years = [*([] if kept else observed), *plan.calendar(observed, future)]
            self._process, self._sexes = process, biology.sexes
            cells = real.cells(biology).ravel()
            self._counted, self._cells = cells >= 0, cells[cells >= 0]
        self._due, self._kept, self._lag = set(years), kept, plan.lag
        self._stock, self._future = stock, future

    @cached_property
    def history(self) -> Series:
        """The samples before the projection, which are drawn only if a procedure reads ages."""
        real, rows = self._real, slice(None if self._kept else 0)
        series = Series(
            real.years[rows], real.proportions[rows], real.sample_sizes[rows],
            len(self._due), self._lag,
        )  # fmt: skip
        for year in sorted(self._due):
            if year < self._future.start:
                self.sample(year, self._stock.past(year), series)
        return series

    @cached_property
    def _generators(self) -> dict[int, tuple[np.random.Generator, Mapping[str, Any]]]:
        """Each year's, and its first state. One made between two fits costs several times more."""
        made = {year: self._luck.generator(f"ages {self._name}", year) for year in self._due}
        shared = next(iter(made.values()))
        return {year: (shared, each.bit_generator.state) for year, each in made.items()}

    def sample(self, year: int, stock: FishedYear, series: Series) -> None:
        """Take a sample, if one is due and there are fish to take it from."""
        if year not in self._due:
            return
        process, real = self._process, self._real
        numbers = stock.sampled_numbers(self._name, process)
        if process.ageing_error is not None:
            # Not a matrix product, whose last bit can depend on the number of BLAS threads.
            numbers = (numbers.reshape(self._sexes, -1, 1) * process.ageing_error).sum(1).ravel()
        shape = real.proportions.shape[1:]
        expected = np.bincount(self._cells, numbers[self._counted], minlength=shape[0] * shape[1])
        if not (total := expected.sum()) > 0:
            return
        generator, state = self._generators[year]
        generator.bit_generator.state = state
        sample = _noisy(expected / total, process, generator)
        if process.sample_size is not None:
            stated_size = process.stated_size or float(sample.sum())
        else:
            stated_size = float(real.sample_sizes[-1]) if len(real.years) else math.nan
        series.append(year, (sample / sample.sum()).reshape(shape), stated_size)

    def reported(self, series: Series, advice_year: int) -> AgeSamples | None:
        """What an assessment for this year has."""
        if not (rows := series.reported(advice_year)):
            return None
        ages = self._real.ages.copy()
        return AgeSamples(years=rows[0], ages=ages, proportions=rows[1], sample_sizes=rows[2])


def _noisy(expected: Floats, process: AgeProcess, generator: np.random.Generator) -> Floats:
    """A Dirichlet of concentration β leaves a sample of n an effective size n (1 + β) / (n + β)."""
    if process.sample_size is None:
        return expected * np.exp((process.sd or 0.0) * generator.standard_normal(len(expected)))
    size, effective = max(round(process.sample_size), 1), process.effective_size
    if effective is not None and effective < size:
        concentration = size * max(effective - 1, 1e-6) / (size - effective)
        present = expected * concentration > 0
        expected[present] = generator.dirichlet(expected[present] * concentration)
    return generator.multinomial(size, expected / expected.sum()).astype(float)
