"""A stock that is one pool of biomass."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from mse.arrays import Floats
from mse.ceilings import HIGHEST_F
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, IndexProcess, ProductionStock
from mse.contracts.world import Outcome
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.population.production import BiomassForecast, reference_points
from operating_models.dynamics.contract import BiomassKind, Removal
from operating_models.model import OperatingModel

_FOR_AGES = (
    *("depensation", "changes", "weight_years", "resampled_years", "reference_years"),
    *("tac_counts", "fishing_rate", "bycatch", "survival_sd"),
)


class TrueProductionStock:
    """One replicate's `TrueStock`. A year's deviation acts on the biomass that starts it."""

    generation_time = None

    def __init__(self, stock: ProductionStock, model: OperatingModel, deviations: Floats) -> None:
        for name in _FOR_AGES:
            field = type(model).model_fields[name]
            if getattr(model, name) != field.get_default(call_default_factory=True):
                raise InputError(f"{name}: this is only for a stock with ages, so leave it out")
        self.stock, self.max_f, self._real = stock, model.max_f, model.stock.observations
        history, allocation = stock.history, model.shares_of_catch()
        self.catch = self._real.catch
        if np.isnan(self.catch).any():
            self.catch = history.catch[:, None] * stock.catch_share
        self.catch_share = stock.catch_share if allocation is None else allocation
        self.reference_points = reference_points(stock.model)
        self.deviations: list[float] = deviations.tolist()
        past: list[float] = history.spawning_biomass.tolist()
        factor = math.exp(deviations[0])
        # The history's catch was really taken, whatever limit the future has.
        last = stock.model.advance(past, float(history.catch[-1]), factor, HIGHEST_F)
        self.biomass = (*past, last.next_biomass)

    @property
    def values(self) -> Mapping[str, float]:
        """The reference points, and the parameters that the stock was made from."""
        return {**self.status_points, **self.stock.parameters}

    @property
    def status_points(self) -> Mapping[str, float]:
        """B0, BMSY, FMSY and MSY."""
        points = dict(zip(("bmsy", "fmsy", "msy"), self.reference_points, strict=True))
        return {"b0": self.stock.model.b0, **points}

    @property
    def first_b0(self) -> float:
        """There is only one."""
        return self.stock.model.b0

    @property
    def highest_f(self) -> float:
        """What an endless TAC takes of a stock at BMSY."""
        model = self.stock.model
        return model.advance([model.bmsy], math.inf, 1.0, self.max_f).fishing_mortality

    @cached_property
    def dynamic_b0(self) -> list[float]:
        """At the start of each projected year, had there never been any fishing."""
        model, past = self.stock.model, self.stock.history.recruitment_deviation.tolist()
        unfished = [model.b0]
        for deviation in [*past[1:], *self.deviations]:
            year = model.advance(unfished, 0.0, math.exp(deviation), HIGHEST_F)
            unfished.append(year.next_biomass)
        return unfished[len(past) :]

    def biology(self, advice_year: int, /) -> Biology | None:
        """Whatever came with the real data."""
        return self._real.biology

    def past(self, year: int, /) -> "BiomassYear":
        """A year of the history."""
        row = year - int(self._real.years[0])
        return BiomassYear(*self.biomass[row : row + 2])

    def surveyed_in(self, process: IndexProcess, years: Sequence[int], /) -> list[float]:
        """What an index sees in some years of the history."""
        return [self.past(year).surveyed_biomass(process) for year in years]

    def regearing(self, process: IndexProcess, /) -> float:
        """Its fleets have no gear to change."""
        return 1.0

    def future(self) -> "ProductionDynamics":
        """The stock at the end of the history, untouched by any procedure."""
        return ProductionDynamics(self)


class BiomassYear:
    """A `FishedYear`, known by the biomass at its two ends."""

    def __init__(self, start: float, end: float) -> None:
        self._start, self._end = start, end

    def surveyed_biomass(self, process: IndexProcess, /) -> float:
        """All of it, on a straight line through the year."""
        return self._start + process.timing * (self._end - self._start)

    def sampled_numbers(self, source: str, process: AgeProcess, /) -> Floats:
        """There are no fish of known age to sample."""
        return np.zeros(0)

    def removals(self, measure: Removal, /) -> Floats:
        """A catch without ages has no parts."""
        return np.zeros(0)


class ProductionDynamics(BiomassYear):
    """The `Dynamics` of one procedure."""

    def __init__(self, true: TrueProductionStock) -> None:
        super().__init__(true.biomass[-1], math.nan)
        self._true, self._model = true, true.stock.model
        self._biomass, self._year = list(true.biomass), 0
        self._last_f = float(true.stock.history.fishing_mortality[-1])

    def truth(self) -> Estimate:
        """The state at the start of the year, in copies."""
        bmsy, fmsy, msy = self._true.reference_points
        return Estimate(
            spawning_biomass=self._start,
            b0=self._model.b0,
            bmsy=bmsy,
            fmsy=fmsy,
            msy=msy,
            forecast=BiomassForecast(self._model, self._start),
            past_biomass=np.array(self._biomass[:-1]),
            dynamic_b0=self._true.dynamic_b0[self._year],
            last_f=self._last_f,
            biomass_type="total",
        )

    def fish(self, catch: float, /) -> tuple[Outcome, Floats]:
        """Take as much of a catch as the maximum F allows. Also gives each fleet's part."""
        true = self._true
        factor = math.exp(true.deviations[self._year + 1])
        taken, f, self._end = self._model.advance(self._biomass, catch, factor, true.max_f)
        self._last_f = f
        outcome = Outcome(self._start, math.nan, true.deviations[self._year], taken, f)
        return outcome, taken * true.catch_share

    def advance(self) -> None:
        """Move to the start of the next year."""
        self._year += 1
        self._start = self._end
        self._biomass.append(self._end)

    def biomass(self, kind: BiomassKind, /) -> Floats:
        """There is only one kind."""
        return np.array(self._biomass)
