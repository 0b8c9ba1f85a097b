"""What an assessment hands to an operating model: plausible stocks, each with its own past."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.observations import Observations
from mse.population.equilibrium import CatchEquation
from mse.population.life_history import Biology
from mse.population.stock_recruit import StockRecruit


@dataclass(frozen=True, slots=True, kw_only=True)
class History:
    """What happened to a stock in each year of its data."""

    years: Ints
    spawning_biomass: Floats
    recruitment: Floats
    recruitment_deviation: Floats
    """The log of the factor that multiplied the stock-recruit curve."""
    catch: Floats
    fishing_mortality: Floats
    deviation_sd: float
    """The standard deviation of the process that the deviations came from."""


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexProcess:
    """How an index arises: catchability × the biomass that it sees × lognormal error."""

    catchability: float
    """In the last year of the history."""
    sd: float
    """Of the log of the error, whose median is one, as the estimators assume."""
    selectivity: Floats | None = None
    """[sex, age]; None for a stock without ages."""
    timing: float = 0.0
    """The fraction of the year's mortality that comes before the survey."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeProcess:
    """How age samples arise. One of `sd` and `sample_size` says how noisy they are."""

    sd: float | None = None
    """Of multivariate logistic error."""
    sample_size: float | None = None
    """Of a multinomial sample."""
    selectivity: Floats | None = None
    """[sex, age] for a survey; None for a fleet, whose catch is sampled."""
    timing: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeStructuredStock:
    """One age-structured stock whose parameters, past and present state belong together."""

    biology: Biology
    natural_mortality: Floats
    """[sex, age]"""
    selectivity: Floats
    """[fleet, sex, age], in the last year of the history."""
    f_share: Floats
    """[fleet], each one's share of the fishing mortality at the end of the history."""
    stock_recruit: StockRecruit
    numbers: Floats
    """[sex, age], at the start of the year after the history. Its recruits are drawn anew."""
    history: History
    indices: Mapping[str, IndexProcess]
    ages: Mapping[str, AgeProcess]
    catch_equation: CatchEquation = "baranov"
    """Under "pope" every fishing rate is an exploitation rate u. A fleet then sees the fish at
    mid-year before any are caught, and a survey sees N × survival ** timing under either."""


@runtime_checkable
class FittedStock(Protocol):
    """Real observations, and the stocks that could have produced them."""

    @property
    def observations(self) -> Observations:
        """The data that were fitted."""

    def draw(self, generator: np.random.Generator, /) -> AgeStructuredStock:
        """One plausible stock, which depends on the generator alone."""
