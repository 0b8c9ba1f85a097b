"""The shape that age samples and weights share: a value for each year, sex and age."""

from itertools import product
from typing import NamedTuple

import numpy as np

from experiments.files.tables import headings
from experiments.files.tables.cells import as_text, quoted
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats, Ints

MAX_AGE = 300

_SEXES = {
    **dict.fromkeys(["f", "female", "females", "femelle", "femelles"], "female"),
    **dict.fromkeys(["m", "male", "males"], "male"),
}
_UNSEXED = {"u", "unsexed", "both", "combined", "all"}


class ByAge(NamedTuple):
    """Values shaped [year, sex, age], with females first and NaN for a blank."""

    years: Ints
    ages: Ints
    values: Floats


class AgeLayout(NamedTuple):
    """Which columns of a table are what."""

    values: list[str]
    """One column for each age, or the one column of a long table."""
    age: str | None
    """The column of ages, in a long table."""
    sex: str | None
    sample_size: str | None


def find_layout(table: Table) -> AgeLayout:
    """Account for every column of numbers, so that a mistyped age is not passed over."""
    age, sex = table.find(headings.AGE), table.find(headings.SEX)
    if age:
        others = table.data_columns(besides=[age, sex])
        sizes = [each for each in others if headings.key(each) in headings.SAMPLE_SIZE]
        # Alone beside the ages, `n` is the count and not the sample size.
        values = [each for each in others if each not in sizes] or [
            each for each in sizes if headings.key(each) == "n"
        ]
        sizes = [each for each in sizes if each not in values]
        if len(values) != 1 or len(sizes) > 1:
            raise table.error(
                f"beside the ages in column {age!r} there must be one column of values, and at "
                f"most a sample size; there is {listed(others) or 'none'}."
            )
        return AgeLayout(values, age, sex, sizes[0] if sizes else None)
    size = table.find(headings.SAMPLE_SIZE)
    values = [column for column in table.columns if headings.as_age(column) is not None]
    unknown = table.data_columns(besides=[*values, sex, size, table.find(headings.TOTAL)])
    if unknown or not values:
        raise table.error(
            f"{listed(unknown or table.columns)} cannot be read as ages. Head ages like 1, a1, "
            "Age 1 or 15+, and other columns 'sex' or 'sample size'; remove the rest."
        )
    return AgeLayout(values, None, sex, size)


def read_by_age(
    table: Table, layout: AgeLayout, numbers: dict[str, Floats], *, blank: float | None, advice: str
) -> ByAge:
    """Arrange the `numbers` of each value column. A blank is refused unless `blank` fills it."""
    sexes = _sexes(table, layout.sex)
    labels = [as_text(cell) for cell in table.cells(layout.age)] if layout.age else layout.values
    ages = [headings.as_age(label) for label in labels]
    if layout.age:
        table.require((age is not None for age in ages), layout.age, "is not a whole age.")
    age_of = [age or 0 for age in ages]
    span = _age_span(table, labels, age_of, wide=not layout.age)
    row_ages = age_of if layout.age else [None] * len(sexes)
    rows = table.rows_by(zip(table.years, sexes, row_ages, strict=True), _describe)
    years = sorted(set(table.years))
    sex_axis = ["female", "male"] if any(sexes) else [""]
    if blank is None:
        for column, column_values in numbers.items():
            table.require(~np.isnan(column_values), column, f"is a gap. {advice}")
    values = np.full((len(years), len(sex_axis), len(span)), np.nan)
    column_of = dict(zip(age_of, labels, strict=True))
    for (y, year), (s, sex), (a, age) in product(
        enumerate(years), enumerate(sex_axis), enumerate(span)
    ):
        key = (year, sex, age if layout.age else None)
        if key in rows:
            values[y, s, a] = numbers[layout.values[0] if layout.age else column_of[age]][rows[key]]
        elif blank is None:
            raise table.error(f"there is no row for {_describe(key)}. {advice}")
    if blank is not None:
        values[np.isnan(values)] = blank
    return ByAge(np.array(years, dtype=np.int64), np.array(span, dtype=np.int64), values)


def _describe(key: tuple[int, str, int | None]) -> str:
    year, sex, age = key
    return (
        f"the year {year}" + (f", {sex}" if sex else "") + ("" if age is None else f", age {age}")
    )


def _sexes(table: Table, column: str | None) -> list[str]:
    words = [headings.plain(as_text(cell)) for cell in table.cells(column)] if column else []
    if column is None or set(words) <= _UNSEXED:
        return [""] * len(table.rows)
    table.require((word in _SEXES for word in words), column, "is not a sex. Write F or M.")
    return [_SEXES[word] for word in words]


def _age_span(table: Table, labels: list[str], ages: list[int], *, wide: bool) -> list[int]:
    span = list(range(min(ages), max(ages) + 1))
    if span[-1] > MAX_AGE:
        raise table.error(f"age {span[-1]} is past the limit of {MAX_AGE}.")
    for label, age in zip(labels, ages, strict=True):
        if label.endswith("+") and age != span[-1]:
            raise table.error(f"{quoted(label)} is a plus group, but the ages go on to {span[-1]}.")
        if wide and ages.count(age) > 1:
            raise table.error(f"age {age} has two columns. Keep one; give sexes a row each.")
    if wide and (gaps := sorted(set(span) - set(ages))):
        raise table.error(f"there is no column for age {listed(gaps)}. Give every age a column.")
    return span
