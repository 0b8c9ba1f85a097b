"""When data are collected, what they see, and how noisy they are."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from mse.settings import LogSd, NonNegative, Number, Positive, Proportion, Settings, Span, Whole
from operating_models.changes import Change
from operating_models.length_bins import Bins
from operating_models.selectivity import Selectivity

# Otoliths are often read years after they were collected, so a short silence ends no series.
_LATE = 5
_MOST_AGES = 1000

Year = Annotated[Whole, Field(le=10**6)]


class Plan(Settings):
    """By default a source keeps the calendar and the noise that it had in the real data."""

    interval: Whole | None = None
    """Years from one observation to the next, counted from the last real one; 0 for no more.
    By default it is the gap between the last two, unless the last is both two gaps and five
    years past."""
    start: Year | None = None
    """The year of the first new observation. It may lie in the history, after any real ones."""
    in_years: tuple[Year, ...] | None = None
    """The years of all new observations, in place of `start` and `interval`."""
    lag: Whole = 0
    """Extra years before an observation reaches the assessment. Real ones are already there."""
    sd: LogSd | None = None
    """Of the log error."""

    @model_validator(mode="after")
    def _has_one_calendar(self) -> Self:
        if self.in_years is not None and (self.start is not None or self.interval is not None):
            raise ValueError("give in_years, or start and interval, not both")
        if self.in_years and list(self.in_years) != sorted(set(self.in_years)):
            raise ValueError("in_years must increase, with none repeated")
        if self.start is not None and self.interval == 0:
            raise ValueError("interval = 0 means no more observations, so leave out start")
        return self

    @property
    def first(self) -> int | None:
        """The first new year, if the plan states one."""
        return self.in_years[0] if self.in_years else self.start

    def lets_lapse(self, observed: Sequence[int], advice_year: int) -> bool:
        """Whether it states no calendar, and the observations have none that still runs."""
        if (self.in_years, self.start, self.interval) != (None, None, None):
            return False
        gap = observed[-1] - observed[-2] if len(observed) > 1 else 0
        return not gap or advice_year - observed[-1] > max(2 * gap, _LATE)

    def calendar(self, observed: Sequence[int], future: range) -> list[int]:
        """The years of the observations that follow the observed ones."""
        if self.in_years is not None:
            return [year for year in self.in_years if year < future.stop]
        gap = observed[-1] - observed[-2] if len(observed) > 1 else 0
        if self.start is not None:
            return list(range(self.start, future.stop, self.interval or gap or 1))
        if self.interval == 0 or self.lets_lapse(observed, future.start):
            return []
        interval = self.interval or gap
        wait = (observed[-1] - future.start) % interval
        return list(range(future.start + wait, future.stop, interval))


class IndexPlan(Plan):
    """A survey or a CPUE series. Whatever is altered, its level carries on with no jump."""

    selectivity: Selectivity | None = None
    """A curve, a list by age, "mature", or a fleet's name. A new index sees all ages by default."""
    timing: Proportion | None = None
    """The fraction of the year's mortality that comes before it; 0 for a new index. Without it,
    an index with a fleet's selectivity sees the fish through the year, as the catch does."""
    catchability: Positive | None = None
    """Only for a new index; by default 1."""
    autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    """Of the log error from one year to the next. It carries on from the last real residual."""
    creep: Annotated[Number, Field(ge=-0.1, le=0.1)] | None = None
    """The yearly growth of catchability: 0.02 is 2%. By default, what the stock's fit assumed."""
    power: Annotated[Positive, Field(le=5)] = 1.0
    """The index follows biomass to this power, times any that the stock's assessment gave it.
    Below 1 it is hyperstable."""
    change: Change | None = None
    """A step, ramp or drift in catchability."""
    stated_cv: Positive | None = None
    """The error that assessors are told of; by default the last stated, or a new index's own."""
    in_numbers: bool = False
    """Only for a new index: it counts fish, in thousands, and does not weigh them."""
    by_age: Span | None = None
    """A first age and a plus group. Each age is a series of numbers, NAME_age_1 and so on, in place
    of a new index, or beside one that the stock has."""
    age_correlation: Annotated[Number, Field(gt=-1, le=1)] = 0.0
    """With `by_age`, of the log errors of neighbouring ages in one year. At 1 they are the same."""

    @model_validator(mode="after")
    def _has_ages_to_correlate(self) -> Self:
        if self.age_correlation and not self.by_age:
            raise ValueError("age_correlation needs by_age = [first age, plus group]")
        if self.by_age and self.by_age[1] - self.by_age[0] >= _MOST_AGES:
            raise ValueError(f"by_age: give no more than {_MOST_AGES:,} ages")
        return self

    def series_by_age(self, name: str) -> list[str]:
        """The names of those that `by_age` asks for."""
        first, last = self.by_age or (1, 0)
        return [f"{name}_age_{age}" for age in range(first, last + 1)]


class SamplePlan(Plan):
    """`sd` asks for multivariate logistic error, and `sample_size` for a multinomial sample."""

    sample_size: Annotated[Whole, Field(ge=1, le=10**9)] | None = None
    """The fish that are aged or measured."""
    effective_size: Annotated[Number, Field(gt=1)] | None = None
    """Makes the sample Dirichlet-multinomial, and as noisy as a multinomial one of this size.
    Assessors are told only `sample_size`."""

    @property
    def states_noise(self) -> bool:
        """Whether it says how noisy the samples are."""
        return self.sd is not None or self.sample_size is not None

    @model_validator(mode="after")
    def _has_one_kind_of_noise(self) -> Self:
        if self.sd is not None and self.sample_size is not None:
            raise ValueError(
                "give sd (multivariate logistic) or sample_size (multinomial), not both"
            )
        if self.effective_size is not None and self.effective_size > (self.sample_size or 0):
            raise ValueError(
                f"effective_size needs a sample_size of {self.effective_size:g} or more"
            )
        return self


class AgePlan(SamplePlan):
    """`sd` asks for multivariate logistic error, and `sample_size` for a multinomial sample."""

    ageing_sd: NonNegative | tuple[NonNegative, ...] | None = None
    """The SD of a reading, in years: a number, or a list by age. 0 is no ageing error."""
    ageing_cv: Proportion | None = None
    """Adds this fraction of the age to the SD of a reading."""
    ages: Span | None = None
    """Only for new samples: their first age and plus group, if not the stock's."""


class LengthPlan(SamplePlan):
    """Samples of a fleet's landings or discards, or of a survey. Their noise is as for ages."""

    bins: Bins | None = None
    """Their lower edges in cm, as a list or `{ first = ..., last = ..., width = ... }`; by default
    the stock's. The first and the last hold the tails."""
    by_sex: bool | None = None
    """Whether females and males are counted apart. In new samples they are not, by default."""
    discards_of: str | None = None
    """Only for new samples, under a name of their own: the fleet whose dead discards they are."""
