"""What an assessor has in hand: the data, and nothing of the truth behind them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Self, TypeVar

import numpy as np

from mse.arrays import Floats, Ints
from mse.population.life_history import Biology


@dataclass(frozen=True, slots=True, kw_only=True)
class Index:
    """One series of relative abundance. Years with no observation are left out."""

    years: Ints
    values: Floats
    cv: Floats
    """The stated error of each value; NaN where none is stated."""
    cv_is_log_sd: bool = False
    """Whether `cv` is known to be the SD of the log, so that no estimator converts it to one."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AgeSamples:
    """The age compositions of one fleet or survey. Years with no sample are left out."""

    years: Ints
    ages: Ints
    """Consecutive ages. The last holds all older fish; fish below the first are not counted."""
    proportions: Floats
    """[sample, sex, age]. Each sample sums to one. The sex axis has length 1 if not sexed."""
    sample_sizes: Floats
    """NaN where none is stated."""

    def cells(self, biology: Biology) -> Ints:
        """[sex, age] of a model: where its fish are counted in a flattened sample, or −1."""
        spans = (biology.ages.item(0), len(biology.ages)), (self.ages.item(0), len(self.ages))
        return _cells(*spans, biology.sexes, self.proportions.shape[1]).copy()


@lru_cache(maxsize=64)
def _cells(model: tuple[int, int], sample: tuple[int, int], sexes: int, sexed: int) -> Ints:
    """The spans are each a first age and a count of ages."""
    age = np.minimum(np.arange(model[1]) + model[0] - sample[0], sample[1] - 1)
    sex = np.minimum(np.arange(sexes), sexed - 1)
    return np.where(age < 0, -1, sex[:, None] * sample[1] + age)


@dataclass(frozen=True, slots=True, kw_only=True)
class LengthSamples:
    """The length compositions of one fleet or survey. Years with no sample are left out."""

    years: Ints
    bins: Floats
    """The lower edge of each, in cm. The first and the last hold all shorter and longer fish."""
    proportions: Floats
    """[sample, sex, bin]. Each sample sums to one. The sex axis has length 1 if not sexed."""
    sample_sizes: Floats
    """NaN where none is stated."""
    discards_of: str | None = None
    """The fleet, if these are its dead discards. Otherwise a fleet's samples are of landings."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Observations:
    """All the data on a stock up to some year. Advice is for the year after the last catch."""

    years: Ints
    """Consecutive years, from the first catch to the last."""
    catch: Floats
    """[year, fleet], in tonnes of what the TAC counts."""
    fleets: tuple[str, ...] = ("fishery",)
    indices: Mapping[str, Index] = field(default_factory=dict)
    ages: Mapping[str, AgeSamples] = field(default_factory=dict)
    """By the name of the fleet or the survey that was sampled."""
    biology: Biology | None = None
    lengths: Mapping[str, LengthSamples] = field(default_factory=dict)
    """As `ages`, but samples of discards have names of their own."""
    discards: Floats | None = None
    """[year, fleet], in tonnes of those that die; None for a stock that has none."""
    catch_numbers: Floats | None = None
    """[year, fleet], in thousands landed, if any fleet reports so; NaN for the other fleets."""

    @property
    def total_catch(self) -> Floats:
        """The catch of all fleets in each year."""
        return self.catch[:, 0].copy() if self.catch.shape[1] == 1 else self.catch.sum(axis=1)

    @property
    def advice_year(self) -> int:
        """The year after the last catch."""
        return int(self.years[-1]) + 1

    def through(self, year: int) -> Self:
        """A copy with nothing after a year. A series that had not begun by then is left out."""
        kept = self.years <= year
        return replace(
            self,
            years=self.years[kept],
            catch=self.catch[kept],
            indices=_through(self.indices, year),
            ages=_through(self.ages, year),
            lengths=_through(self.lengths, year),
            discards=None if self.discards is None else self.discards[kept],
            catch_numbers=None if self.catch_numbers is None else self.catch_numbers[kept],
        )


Source = TypeVar("Source", Index, AgeSamples, LengthSamples)


def _through(sources: Mapping[str, Source], year: int) -> dict[str, Source]:
    return {
        name: replace(
            source,
            **{
                each.name: getattr(source, each.name)[source.years <= year]
                for each in fields(source)
                if each.name in ("years", "values", "cv", "proportions", "sample_sizes")
            },
        )
        for name, source in sources.items()
        if source.years[0] <= year
    }
