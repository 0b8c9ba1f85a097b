"""Samples of ages or of lengths, which may carry on from real ones."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeProcess
from mse.contracts.observations import AgeSamples, LengthSamples
from mse.streams import Streams
from operating_models.dynamics.contract import FishedYear, TrueStock
from operating_models.sampling.series import Series
from operating_models.sampling_plans import SamplePlan

Samples = TypeVar("Samples", AgeSamples, LengthSamples)


class CompositionSampler(ABC, Generic[Samples]):
    """Multinomial, Dirichlet-multinomial or multivariate logistic samples, in the form of `real`.

    It serves every procedure of a replicate. The years of `real` are simulated unless `kept`.
    With no process, real samples are passed on and have no future.
    """

    kind: ClassVar[str]

    def __init__(
        self,
        name: str,
        real: Samples,
        process: AgeProcess | None,
        plan: SamplePlan,
        *,
        kept: bool,
        stock: TrueStock,
        future: range,
        luck: Streams,
    ) -> None:
        self._real: Samples = real
        self._name: str = name
        self._luck: Streams = luck
        observed: list[int] = real.years.tolist()
        years = []
        if process is not None:
            years = [*([] if kept else observed), *plan.calendar(observed, future)]
            self._process = process
        self._due, self._kept, self._lag = set(years), kept, plan.lag
        self._stock, self._future = stock, future

    @abstractmethod
    def _tally(self, numbers: Floats) -> Floats:
        """From the fish of each class to those of each cell of a flattened sample."""

    @abstractmethod
    def _samples(self, years: Ints, proportions: Floats, sizes: Floats) -> Samples:
        """In the form of the real ones, and sharing no array with them."""

    @cached_property
    def history(self) -> Series:
        """The samples before the projection, which are drawn only if a procedure reads them."""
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
        made = {year: self._luck.generator(f"{self.kind} {self._name}", year) for year in self._due}
        shared = next(iter(made.values()))
        return {year: (shared, each.bit_generator.state) for year, each in made.items()}

    def sample(self, year: int, stock: FishedYear, series: Series) -> None:
        """Take a sample, if one is due and there are fish to take it from."""
        if year not in self._due:
            return
        process, real = self._process, self._real
        expected = self._tally(stock.sampled_numbers(self._name, process))
        if not (total := expected.sum()) > 0:
            return
        generator, state = self._generators[year]
        generator.bit_generator.state = state
        sample = _noisy(expected / total, process, generator)
        if process.sample_size is not None:
            stated_size = process.stated_size or float(sample.sum())
        else:
            stated_size = float(real.sample_sizes[-1]) if len(real.years) else math.nan
        series.append(
            year, (sample / sample.sum()).reshape(real.proportions.shape[1:]), stated_size
        )

    def reported(self, series: Series, advice_year: int) -> Samples | None:
        """What an assessment for this year has."""
        return self._samples(*rows) if (rows := series.reported(advice_year)) else None


def noise_of(plan: SamplePlan, own: AgeProcess | None) -> dict[str, Any]:
    """The fields of a process that a plan alters."""
    if not plan.states_noise:
        return {}
    altered = {key: getattr(plan, key) for key in ("sd", "sample_size", "effective_size")}
    if own and own.stated_size and own.sample_size and plan.sample_size:
        # The assessment is told of the change, in the units that it has weights for.
        altered["stated_size"] = own.stated_size * plan.sample_size / own.sample_size
    return altered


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
