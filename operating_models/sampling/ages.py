"""Age samples that carry on from the real ones."""

import numpy as np

from mse.contracts.fitted_stock import AgeProcess
from mse.contracts.observations import AgeSamples
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.streams import Streams
from operating_models.dynamics.contract import Dynamics
from operating_models.sampling.plans import AgePlan
from operating_models.sampling.series import Series


class AgeSampler:
    """Multinomial or multivariate logistic samples, in the ages and sexes of the real ones.

    Samples that the stock's fit did not use are passed on, but have no future.
    """

    def __init__(
        self,
        name: str,
        real: AgeSamples,
        process: AgeProcess | None,
        plan: AgePlan,
        biology: Biology | None,
        years: range,
        luck: Streams,
    ) -> None:
        self._name, self._real, self._luck = name, real, luck
        self._calendar = range(0)
        if process is not None and biology is not None:
            self._process, self._calendar = process, plan.calendar(real.years, years)
            noise = process if plan.sd is None and plan.sample_size is None else plan
            self._sd, self._sample_size = noise.sd, noise.sample_size
            cells = real.cells(biology).ravel()
            self._counted, self._cells = cells >= 0, cells[cells >= 0]
        elif plan.model_fields_set and plan.interval != 0:
            raise InputError(
                f"ages.{name}: the stock's fit did not use these ages, so it has no more"
            )
        room = len(self._calendar)
        self._series = Series(real.years, real.proportions, real.sample_sizes, room, plan.lag)

    def sample(self, year: int, dynamics: Dynamics) -> None:
        """Take a sample, if one is due and there are fish to take it from."""
        if year not in self._calendar:
            return
        shape = self._real.proportions.shape[1:]
        numbers = dynamics.sampled_numbers(self._name, self._process)[self._counted]
        expected = np.bincount(self._cells, numbers, minlength=shape[0] * shape[1])
        if not expected.sum() > 0:
            return
        generator = self._luck.generator(f"ages {self._name}", year)
        if self._sample_size is None:
            stated_size = float(self._real.sample_sizes[-1])
            sample = expected * np.exp((self._sd or 0.0) * generator.standard_normal(len(expected)))
        else:
            stated_size = size = max(round(self._sample_size), 1)
            sample = generator.multinomial(size, expected / expected.sum()).astype(float)
        self._series.append(year, (sample / sample.sum()).reshape(shape), stated_size)

    def reported(self, advice_year: int) -> AgeSamples:
        """What an assessment for this year has."""
        years, proportions, sizes = self._series.reported(advice_year)
        ages = self._real.ages.copy()
        return AgeSamples(years=years, ages=ages, proportions=proportions, sample_sizes=sizes)
