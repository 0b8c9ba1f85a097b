"""The fleets and surveys of a Stock Synthesis data file, and their age samples."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from experiments.importers.admb.series import AgeRow, IndexRow
from experiments.importers.admb.values import Place, Values
from experiments.importers.synthesis.conventions import Sexes
from mse.arrays import Floats, Ints

# Added to a month, it overrides a fleet's timing.
_AT_THAT_MONTH = 1000


@dataclass
class Sampling:
    """One fleet's age samples."""

    rows: list[AgeRow] = field(default_factory=list)
    ages: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    settings: dict[str, Any] = field(default_factory=dict)
    least_size: float = 0.0
    dirichlet: int = 0
    """The number of its Dirichlet parameter, or 0."""


@dataclass
class Fleet:
    """A fleet or a survey. A timing of None is the catch's."""

    name: str
    fishes: bool
    all_year: bool
    catch: Floats
    catch_sd: float = 0.0
    earlier_catch: float = 0.0
    earlier_catch_sd: float = 0.0
    index: list[IndexRow] = field(default_factory=list)
    index_timing: float | None = None
    units: Literal["biomass", "numbers"] = "biomass"
    ages: Sampling = field(default_factory=Sampling)

    def timing_of(self, file: Values, month: float) -> float | None:
        """The share of the year before an observation."""
        if month < 0:
            file.place.refuse("super-periods")
        overridden = month > _AT_THAT_MONTH
        month = file.check(month - _AT_THAT_MONTH * overridden, "a month", 1, 13)
        return None if self.all_year and not overridden else (month - 1) / 12


class Frame(NamedTuple):
    """The model's dimensions."""

    years: range
    sexes: int
    oldest: int
    fleets: list[Fleet]

    def check_year(self, file: Values, year: int, what: str) -> None:
        """Stock Synthesis would pass over data outside its years."""
        file.check(year, f"the year of {what}", self.years[0], self.years[-1])

    def fleet_number(self, file: Values) -> int:
        """From 1; negative for an observation that is switched off."""
        number = file.whole("the fleet of an observation")
        file.check(abs(number), "the fleet of an observation", 1, len(self.fleets))
        return number


def read_ages(file: Values, frame: Frame, lengths: Floats) -> None:
    """Fill in each fleet's `ages`."""
    count = file.whole("the number of age bins", 0, frame.oldest + 1)
    if not count:
        return
    bins = np.array([file.whole("an age bin", 0, frame.oldest) for _ in range(count)])
    if (np.diff(bins) != 1).any():
        file.place.refuse("age bins that are not consecutive ages")
    errors = []
    for _ in range(file.whole("the number of kinds of ageing error", 1, 1000)):
        mean = file.numbers(frame.oldest + 1, "the mean reading of an age", -1)
        sd = file.numbers(frame.oldest + 1, "the standard deviation of a reading")
        if sd[0] < 0:
            file.place.refuse("estimated ageing error")
        mean = np.where(mean == -1, np.arange(len(mean)) + 0.5, mean)
        file.check(sd.min(), "the standard deviation of a reading", 1e-12)
        errors.append({"mean": mean.tolist(), "sd": sd.tolist(), "youngest": int(bins[0])})
    joined = [_sampling(file, fleet.ages, bins) for fleet in frame.fleets]
    by_length = file.code("how ranges of length are given", 1, 2, 3) == 3
    whole_range = (lengths[0], lengths[-1]) if by_length else (1, len(lengths))

    for year in file.rows(9 + frame.sexes * count, "the year of an age sample"):
        month, number = file.number("the month of an age sample"), frame.fleet_number(file)
        if year < 0 or number < 0:
            file.numbers(6 + frame.sexes * count, "a value of an age sample")
            continue
        frame.check_year(file, year, "an age sample")
        fleet = frame.fleets[number - 1]
        timing, sex = fleet.timing_of(file, month), file.code("a sample's sexes", *Sexes)
        if frame.sexes == 2 and sex in (Sexes.FEMALES, Sexes.MALES):
            file.place.refuse("age samples of one sex alone")
        file.code("a sample's partition", 0, 2, refused={1: "discards"})
        error = errors[file.whole("a sample's kind of ageing error", 1, len(errors)) - 1]
        low, high = file.numbers(2, "a sample's range of lengths")
        if low > whole_range[0] or 0 < high < whole_range[1]:
            file.place.refuse("conditional age at length")
        size = file.positive("the size of an age sample")
        counts = file.numbers(frame.sexes * count, "a count at age", 0).reshape(frame.sexes, -1)
        if sex == Sexes.COMBINED:
            counts = counts.sum(axis=0, keepdims=True)
        if len(counts) == 2 and (place := joined[number - 1]):
            place.refuse("sexes that are combined in the youngest bins alone")
        sampling, stated = fleet.ages, {"timing": timing, "ageing_error": error}
        if sampling.rows and (
            sampling.settings | stated != sampling.settings
            or counts.shape != sampling.rows[0].counts.shape
        ):
            file.place.refuse(
                "age samples of one fleet that differ in month, sexes or ageing error"
            )
        sampling.settings |= stated
        sampling.rows.append(AgeRow(year, size, counts, file.place))


def _sampling(file: Values, sampling: Sampling, bins: Ints) -> Place | None:
    """Returns the place that asks for the young of both sexes to be combined, if it does."""
    tails = file.number("the share at which tails are pooled", high=0.2)
    sampling.settings = {
        "pool_tails": tails if tails >= 0 else None,
        "added_constant": file.number("the constant added to proportions", 0, 0.2),
    }
    joined = file.whole("the bin up to which sexes are combined", 0, len(bins))
    sampling.ages = bins[: len(bins) - file.whole("the bins to pool", 0, len(bins) - 1)]
    others = {2: "the saturating Dirichlet-multinomial", 3: "the multivariate Tweedie"}
    is_dirichlet = file.code("the likelihood of ages", 0, 1, refused=others)
    number = file.whole("the number of a Dirichlet parameter", is_dirichlet, 200)
    sampling.dirichlet = number * is_dirichlet
    sampling.least_size = file.number("the least sample size", 0)
    return file.place if joined else None
