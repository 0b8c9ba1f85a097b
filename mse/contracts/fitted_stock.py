"""What an assessment hands to an operating model: plausible stocks, each with its own past."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.observations import AgeSamples, Index, LengthSamples, Observations
from mse.contracts.schedules import Average, Counted, FishingRate, Outlook
from mse.population.equilibrium import CatchEquation
from mse.population.lengths import Lengths
from mse.population.life_history import Biology
from mse.population.production import BiomassModel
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
    future_autocorrelation: float = 0.0
    """What the stock's assessors take the autocorrelation of future deviations to be."""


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
    as_caught: bool = False
    """Whether it sees the fish through the year as a catch does, and not at `timing`."""
    creep: float = 0.0
    """Catchability goes on growing by this fraction a year, as the fit assumed that it had."""
    in_numbers: bool = False
    """Whether it counts fish and does not weigh them."""
    fleet: str | None = None
    """For CPUE, the fleet whose selectivity it follows when that changes."""
    scaling: Floats | None = None
    """[sex, age], a factor on what it sees of each, such as the share of a fleet's catch that is
    landed, or 1 for the one age that it counts."""
    spawning: bool = False
    """Whether it goes by the fecundity of each fish, and not by its weight."""
    power: float = 1.0
    """What it sees is raised to this power."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeProcess:
    """How age samples arise. One of `sd` and `sample_size` says how noisy they are."""

    sd: float | None = None
    """Of multivariate logistic error."""
    sample_size: float | None = None
    """Of a multinomial sample."""
    effective_size: float | None = None
    """If below `sample_size`, the sample is Dirichlet-multinomial, and as noisy as a multinomial
    one of this size."""
    stated_size: float | None = None
    """The sample size that an assessment is told, if not `sample_size`. Real sizes often count
    trips, and the assessment weights them: told the true size, it would weight them twice."""
    ageing_error: Floats | None = None
    """[true age, age as read] over the stock's ages; each row sums to one."""
    selectivity: Floats | None = None
    """[sex, age] for a survey; None for a fleet, whose catch is sampled."""
    timing: float = 0.0
    fleet: str | None = None
    """For a survey with a fleet's gear, the fleet whose selectivity it follows."""


@dataclass(frozen=True, slots=True, kw_only=True)
class LengthProcess(AgeProcess):
    """How length samples arise: fish are taken by age, and then given the stock's `Lengths`."""

    discards_of: str | None = None
    """The fleet, if its dead discards are sampled."""
    at_age: Floats | None = None
    """[sex, age, bin], the lengths of the fish that it takes, if those of mid-year will not do."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeStructuredStock:
    """One age-structured stock whose parameters, past and present state belong together.

    From `initial_numbers`, the catch and the deviations, an operating model replays the history.
    A schedule by year begins with the history, and its last row serves all later years.
    """

    biology: Biology
    natural_mortality: Floats
    """[sex, age]"""
    selectivity: Floats
    """[fleet, sex, age], in the last year of the history."""
    f_share: Floats
    """[fleet], each one's share of the fishing mortality at the end of the history."""
    stock_recruit: StockRecruit
    initial_numbers: Floats
    """[sex, age], at the start of the first year of the history, with its recruits."""
    numbers: Floats
    """[sex, age], at the start of the year after the history. Its recruits are drawn anew."""
    history: History
    indices: Mapping[str, IndexProcess]
    ages: Mapping[str, AgeProcess]
    catch_equation: CatchEquation = "baranov"
    """Under "pope" every fishing rate is an exploitation rate u. A fleet then sees the fish at
    mid-year before any are caught, and a survey sees N × survival ** timing under either."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """The values that this stock was made from, by the names that estimators use."""
    initial_unfished: Floats | None = None
    """What `initial_numbers` would be had there been no fishing before, if there was any."""
    past_selectivity: Floats | None = None
    """[year, fleet, sex, age], if it varied."""
    past_natural_mortality: Floats | None = None
    """[year, sex, age], if it varied."""
    past_catch: Floats | None = None
    """[year, fleet], if it was not the observed catch."""
    catch_weight: Floats | None = None
    """[year, fleet, sex, age], if the fish in the catch do not have the weights of `biology`."""
    fecundity: Floats | None = None
    """[year, sex, age], spawning biomass per fish, if it is not that of `biology`."""
    fecundity_power: float = 1.0
    """Where weight changes, fecundity follows it to this power."""
    selectivity_formulas: tuple[Callable[[Floats], Floats] | None, ...] | None = None
    """For each fleet that has one: from any ages, [..., age], to `selectivity`, [..., sex, age]."""
    past_f: Floats | None = None
    """[year, fleet], if the history is replayed from these rates. After decades of hard fishing,
    a replay from the catch goes astray."""
    past_numbers: Floats | None = None
    """[year, sex, age], with `past_f`, if the history is given and not replayed."""
    past_stock_recruit: tuple[StockRecruit, ...] | None = None
    """By year of recruitment, if the curve had regimes."""
    landed: Floats | None = None
    """As in `Schedules`, like `discard_weight`. Selectivity is then that of the fish that die."""
    discard_weight: Floats | None = None
    catch_counts: Counted = "dead_catch"
    """What its observed catch, its history's catch and by default its TAC count."""
    in_numbers: tuple[int, ...] = ()
    """The places of the fleets that report their catch in numbers."""
    bycatch_f: Floats | None = None
    """[fleet], the fixed F of each bycatch fleet, and NaN for the others. Such a fleet has no share
    of F, and all that it kills is discarded."""
    fishing_rate: FishingRate = "summed"
    spawning_time: float = 0.0
    """The fraction of the year's mortality that comes before spawning."""
    m_before_spawning: Floats | None = None
    """As in `Schedules`."""
    past_f_before_spawning: Floats | None = None
    """[year, fleet, sex, age], with `past_numbers`, if the share of F was not `spawning_time`."""
    female_fraction: float = 0.5
    """Of the recruits, where there are two sexes."""
    survival_sd: float = 0.0
    """Of the log noise in the future's survival."""
    survival_gives: Average = "mean"
    """Which of the noisy survivors M and F give."""
    lengths: Lengths | None = None
    length_samples: Mapping[str, LengthProcess] = field(default_factory=dict)
    future: Outlook | None = None
    """If the last year's rates, `f_share` and `stock_recruit` do not simply go on."""
    benchmark: Outlook | None = None
    """If the reference points are not those of the future."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ProductionStock:
    """One stock without ages. Its history has total biomass, and NaN for recruitment.

    A year's deviation is the process error in the biomass that starts it. That of the year after
    the history is drawn anew.
    """

    model: BiomassModel
    catch_share: Floats
    """[fleet], each one's share of the catch at the end of the history."""
    history: History
    indices: Mapping[str, IndexProcess]
    parameters: Mapping[str, float] = field(default_factory=dict)
    """The values that this stock was made from, by the names that estimators use."""


DrawnStock = AgeStructuredStock | ProductionStock


@dataclass(frozen=True, slots=True, kw_only=True)
class Unpublished:
    """Series of which only the years, the form and the stated precision are at hand."""

    indices: Mapping[str, Index] = field(default_factory=dict)
    ages: Mapping[str, AgeSamples] = field(default_factory=dict)
    lengths: Mapping[str, LengthSamples] = field(default_factory=dict)


@runtime_checkable
class FittedStock(Protocol):
    """Real observations, and the stocks that could have produced them.

    One may also have `unpublished`, an `Unpublished` whose values each replicate simulates. Where
    the catch differs from draw to draw, the observed catch is NaN. One whose draws depend on the
    future's weights has `draw_for(generator, weight_years)`. An ensemble has `member(streams)`, the
    fitted stock that serves one replicate in its place.
    """

    @property
    def observations(self) -> Observations:
        """The data that were fitted."""

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One plausible stock, which depends on the generator alone."""


def draw_for(
    stock: FittedStock, generator: np.random.Generator, weight_years: tuple[int, int] | None
) -> DrawnStock:
    """One plausible stock, for a future with the mean weights of some years, or the last."""
    if weight_years and hasattr(stock, "draw_for"):
        return stock.draw_for(generator, weight_years)
    return stock.draw(generator)
