"""Age compositions, from counts, proportions or percentages."""

import warnings
from typing import Literal

import numpy as np
from pydantic import StrictBool

from experiments.files.tables.account import ends
from experiments.files.tables.by_age import ByAge, find_layout, read_by_age, record
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import ScaleWarning, Table
from mse.arrays import Floats
from mse.contracts.observations import AgeSamples
from mse.settings import Proportion, Whole

# How far rounding may take a row's sum from 1 or from 100, as a fraction.
_ROUNDING = 0.03
_MOST_FISH_AGED = 20_000


class AgeSource(TableSource):
    """Age samples: a column for each age, or a row for each year and age."""

    values: Literal["counts", "proportions"] | None = None
    """Counts of fish aged, whose sum is the sample size, or proportions on any scale. By default
    the sums of the rows tell."""
    sample_size: str | None = None
    """The column of sample sizes, if its heading does not say so."""
    blank_is_zero: StrictBool = False
    """Whether an age with no entry had no fish."""
    leave_out: tuple[Whole, ...] = ()
    """Years to leave out."""
    added_constant: Proportion = 0
    """Added to each proportion, after which they are scaled to sum to one again."""


def read_ages(table: Table, source: AgeSource) -> AgeSamples:
    """The samples in order of year. A year of blanks or of zeros has no sample."""
    table, layout = find_layout(table, source, source.sample_size)
    table.require_years(source.leave_out, table.years, "the table")
    sampled = set(table.with_values(layout.values).years) - set(source.leave_out)
    table = table.where(year in sampled for year in table.years)
    numbers = {column: table.numbers(column, percent=True) for column in layout.values}
    for column, values in numbers.items():
        table.require(~(values < 0), column, "is negative. Give zero or more.")
    if not any((values > 0).any() for values in numbers.values()):
        raise table.error("no age sample is left. Give some, or remove the table.")
    years, ages, values = read_by_age(
        table,
        layout,
        numbers,
        blank=0 if source.blank_is_zero else None,
        advice="Write 0 where no fish had that age, or set blank_is_zero = true.",
    )
    has_fish = values.any(axis=(1, 2))
    found = ByAge(years[has_fish], ages, values[has_fish])
    totals = found.values.sum(axis=(1, 2))
    counted = source.values == "counts" if source.values else _are_counts(table, found)
    if layout.sample_size:
        sizes = _stated_sizes(table, layout.sample_size, found.years.tolist())
    else:
        sizes = totals if counted else np.full(len(totals), np.nan)
        if counted and not source.values and totals.max() > _MOST_FISH_AGED:
            warnings.warn(
                f"{table.name}: a sample size of {totals.max():g} fish is not likely. If these "
                'are numbers caught and not numbers aged, set values = "proportions".',
                ScaleWarning,
                stacklevel=2,
            )
    proportions = found.values / totals[:, None, None] + source.added_constant
    proportions /= 1 + source.added_constant * proportions[0].size
    what = f"{'counts' if counted else 'proportions'}, scaled to sum to one"
    record(table, layout, ByAge(found.years, ages, proportions), what)
    return AgeSamples(years=found.years, ages=ages, proportions=proportions, sample_sizes=sizes)


def summary(samples: AgeSamples) -> str:
    """Enough to tell one reading of a table from another."""
    sizes = ends(samples.years, samples.sample_sizes)
    return f"ages {samples.ages[0]} to {samples.ages[-1]}+; sample sizes: {sizes}"


def _are_counts(table: Table, found: ByAge) -> bool:
    """Counts are whole numbers whose sums are not mostly 1 or 100."""
    by_sex = found.values.sum(axis=2)
    totals = by_sex.sum(axis=1)
    advice = 'Mend it, or set values = "proportions" to scale each year to one, or "counts".'
    for whole in (1, 100):
        if by_sex.shape[1] == 2 and (abs(by_sex / whole - 1) <= _ROUNDING).all():
            raise table.error(
                f"each sex sums to {whole} by itself, which hides the sex ratio. Scale the sexes "
                'together, or set values = "proportions" to take the ratio as even.'
            )
        near = abs(totals / whole - 1) <= _ROUNDING
        if near.all():
            return False
        if near.mean() > 0.5:
            odd = int(near.argmin())
            row = table.place(table.years.index(int(found.years[odd])))
            raise table.error(
                f"the year {found.years[odd]} ({row}) sums to {totals[odd]:g}, where most "
                f"sum to {whole}. {advice}",
                [{"values": "proportions"}, {"values": "counts"}],
            )
    if (found.values % 1).any():
        raise table.error(
            "the values are not whole counts, and the years do not sum to 1 or to 100 "
            f"({found.years[0]} sums to {totals[0]:g}). {advice}",
            [{"values": "proportions"}, {"values": "counts"}],
        )
    return True


def _stated_sizes(table: Table, column: str, years: list[int]) -> Floats:
    """One size a year, which may be given in one of the year's rows or in each."""
    table = table.where(year in years for year in table.years)
    stated = table.numbers(column)
    table.require(~(stated <= 0), column, "is not above zero. Leave it empty if it is unknown.")
    sizes: dict[int, float] = {}
    for row, (year, size) in enumerate(zip(table.years, stated.tolist(), strict=True)):
        if not np.isnan(size) and sizes.setdefault(year, size) != size:
            problem = f"differs from {sizes[year]:g}, also for {year}. Give the whole year's size."
            raise table.cell_error(row, column, problem)
    return np.array([sizes.get(year, np.nan) for year in years])
