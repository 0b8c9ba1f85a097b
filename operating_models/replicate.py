"""One draw of an operating model: a stock with its past and its luck."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import ProductionStock
from mse.contracts.world import World
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.streams import Streams
from operating_models.dynamics.age_structured import AgeStructuredDynamics
from operating_models.dynamics.contract import Dynamics
from operating_models.dynamics.production import ProductionDynamics
from operating_models.implementation import lognormal_factors
from operating_models.model import OperatingModel
from operating_models.sampling.ages import AgeSampler
from operating_models.sampling.indices import IndexSampler
from operating_models.sampling.plans import AgePlan, Plan
from operating_models.simulation import Simulation


class Replicate:
    """What every procedure shares: the stock, its history and its future recruitment."""

    def __init__(self, model: OperatingModel, streams: Streams, years: int) -> None:
        self._model, self._streams = model, streams
        self._real = model.stock.observations
        self._stock = model.stock.draw(streams.generator("stock"))
        self.history = self._stock.history
        self.years = range(self._real.advice_year, self._real.advice_year + years)
        self._deviations = self._draw_deviations()

    def start(self) -> World:
        """The truth at the end of the history, untouched by any procedure."""
        model, real, stock = self._model, self._real, self._stock
        years, luck = self.years, self._streams
        indices = {
            name: IndexSampler(
                name, index, stock.indices[name], model.indices.get(name, Plan()), years, luck
            )
            for name, index in real.indices.items()
        }
        biology, aged = (
            (None, {}) if isinstance(stock, ProductionStock) else (stock.biology, stock.ages)
        )
        ages = {
            name: AgeSampler(
                name, samples, aged.get(name), model.ages.get(name, AgePlan()),
                biology, years, luck,
            )
            for name, samples in real.ages.items()
        }  # fmt: skip
        return Simulation(
            real=real,
            dynamics=self._dynamics(),
            future_biology=self._future_biology(biology) if biology else real.biology,
            implementation=model.implementation.factors(years, luck),
            reporting=lognormal_factors(model.catch_sd, "reported catch", years, luck),
            indices=indices,
            ages=ages,
        )

    def _dynamics(self) -> Dynamics:
        model = self._model
        if isinstance(self._stock, ProductionStock):
            return ProductionDynamics(self._stock, deviations=self._deviations, max_f=model.max_f)
        biology = self._stock.biology
        return AgeStructuredDynamics(
            self._stock,
            fleets=self._real.fleets,
            weight=self._mean_weight(biology, model.weight_years),
            reference_weight=self._mean_weight(
                biology, model.reference_years or model.weight_years
            ),
            deviations=self._deviations,
            max_f=model.max_f,
        )

    def _draw_deviations(self) -> Floats:
        """With one more year than is fished, for the state that the last one leaves."""
        process, years = deepcopy(self._model.recruitment), range(self.years[0], self.years[-1] + 2)
        drawn = np.array(process.deviations(years, deepcopy(self.history), self._streams), float)
        if drawn.shape != (len(years),) or not (drawn < 50).all():
            raise InputError(
                f"{type(process).__name__}.deviations must return the log of a factor, below 50 "
                f"and not NaN, for each of the {len(years)} years that it is given"
            )
        return drawn

    def _mean_weight(self, biology: Biology, span: tuple[int, int] | None) -> Floats:
        first, last = span or (self.years.start - 1, self.years.start - 1)
        return biology.weight_in(np.arange(first, last + 1)).mean(axis=0)

    def _future_biology(self, biology: Biology) -> Biology:
        """The real weights, and then the future's, which are measured without error."""
        future = self._mean_weight(biology, self._model.weight_years)
        weight = np.concatenate([biology.weight_in(self._real.years), [future]])
        return replace(biology, first_year=int(self._real.years[0]), weight=weight)
