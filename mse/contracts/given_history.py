"""The one form of a stock that another program assessed. Every importer of a fit ends in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeProcess, IndexProcess, LengthProcess
from mse.contracts.observations import AgeSamples, Index, LengthSamples
from mse.contracts.schedules import Average, Counted, FishingRate, Outlook, Schedules
from mse.population.equilibrium import CatchEquation
from mse.population.lengths import Lengths
from mse.population.stock_recruit import StockRecruit


@dataclass(frozen=True, slots=True, kw_only=True)
class GivenIndex:
    """A real index, and what it sees."""

    observed: Index
    process: IndexProcess
    """Its catchability and SD are found from the history, whatever it holds."""
    expected: Floats | None = None
    """The assessment's own values, in the observed years. The future carries on from the last."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReportedTarget:
    """An equilibrium that an assessment reports."""

    kind: Literal["spr", "depletion", "msy"]
    level: float = 0.0
    """The spawning potential ratio, or the fraction of B0."""
    spawning_biomass: float
    dead_catch: float
    """With that of bycatch fleets only if the history's `catch_counts` it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReportedForecast:
    """An assessment's own projection, from the year after its history."""

    dead_catch: Floats
    """[year, fleet], in tonnes. A bycatch fleet's is not read."""
    recruitment_deviation: Floats
    """[year], the log of the factor on the curve of the future."""
    spawning_biomass: Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Reported:
    """An assessment's own figures. Ours are worked out from its arrays, and held to these."""

    spawning_biomass: Floats | None = None
    """[year] of the history."""
    b0: float | None = None
    """At the rates of its reference points."""
    targets: tuple[ReportedTarget, ...] = ()
    forecast: ReportedForecast | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class GivenHistory:
    """One draw of a stock of one area and season. Its numbers are given, and never replayed."""

    years: Ints
    ages: Ints
    """Consecutive, from the age at recruitment to the plus group."""
    fleets: tuple[str, ...]
    numbers: Floats
    """[year, sex, age], in thousands at the start of each year, females first. One more row may
    hold the year after the history, whose recruits are not read."""
    f: Floats
    """[year, fleet]. Under Pope's approximation it is an exploitation rate."""
    schedules: Schedules
    stock_recruit: StockRecruit
    """Of mean recruitment, as the first age of `numbers` counts it."""
    past_stock_recruit: tuple[StockRecruit, ...] | None = None
    """By year of recruitment, if the curve had regimes."""
    recruitment_sd: float | None = None
    """Of the future's log deviations; by default, that of the history's."""
    recruitment_autocorrelation: float = 0.0
    survival_sd: float = 0.0
    """Of the log noise in survival, if the assessment has any."""
    survival_gives: Average = "mean"
    """Which of the noisy survivors M and F give."""
    plus_group_from_catch: bool = False
    """Whether the history's plus group was found from its catch, as in a VPA, and so is not the
    survivors of the year before."""
    spawning_time: float = 0.0
    """The fraction of the year's mortality that comes before spawning."""
    f_before_spawning: Floats | None = None
    """[year, fleet, sex, age], the history's share of F, if not always `spawning_time`."""
    fecundity_power: float = 1.0
    """Where an operating model changes weight, fecundity follows it to this power."""
    female_fraction: float = 0.5
    """Of the recruits, where there are two sexes."""
    catch_equation: CatchEquation = "baranov"
    catch_counts: Counted = "dead_catch"
    """What its advice counts."""
    fishing_rate: FishingRate = "summed"
    bycatch_f: Floats | None = None
    """[fleet], the future's fixed F of each bycatch fleet, and NaN for the others."""
    in_numbers: tuple[str, ...] = ()
    """The fleets that report their catch in numbers."""
    unfished_numbers: Floats | None = None
    """[sex, age], what the first row of `numbers` would be had there been no fishing before. By
    default it is the equilibrium of the first year's rates."""
    future: Outlook | None = None
    """By default, the last year's rates and shares of F go on."""
    benchmark: Outlook | None = None
    """One row, for the reference points. By default they are those of the future."""
    indices: Mapping[str, GivenIndex] = field(default_factory=dict)
    age_samples: Mapping[str, tuple[AgeSamples, AgeProcess]] = field(default_factory=dict)
    """By fleet or index. Proportions that are NaN are simulated for each replicate."""
    lengths: Lengths | None = None
    length_samples: Mapping[str, tuple[LengthSamples, LengthProcess]] = field(default_factory=dict)
    """As `age_samples`. They need `lengths`."""
    draw_weight: float = 1.0
    """How likely a replicate is to be this draw, relative to the others of its file."""
    reported: Reported = Reported()
    folded: tuple[str, ...] = ()
    """What was folded into one area and year, such as "4 seasons"."""
    notes: tuple[str, ...] = ()
    """Sentences on all else that was changed or left out."""
