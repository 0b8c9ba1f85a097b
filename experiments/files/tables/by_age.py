"""The shape that age samples and weights share: a value for each year, sex and age."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.cells import MAX_CELLS, as_text, quoted
from experiments.files.tables.headings import as_age, is_plus_group, key
from experiments.files.tables.labels import settle_labels
from experiments.files.tables.meaning import plain
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats, Ints

MAX_AGE = 300

_SEXES = {
    **dict.fromkeys(["f", "female", "females", "femelle", "femelles"], "female"),
    **dict.fromkeys(["m", "male", "males"], "male"),
}
_WORD_AND_AGE = re.compile(r"([^\W\d]+) ?([0-9]{1,3})")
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


def find_layout(
    table: Table, source: TableSource, size: str | None = None
) -> tuple[Table, AgeLayout]:
    """Account for every column, so that a mistyped age is not passed over. `size` is the column
    of sample sizes, if the user has named it."""
    age = table.named([source.by])[0] if source.by else table.find(vocabulary.AGE)
    sex = table.find(vocabulary.SEX) or _sex_by_values(table)
    size = table.named([size])[0] if size else None
    if age:
        table = table.where(key(as_text(cell)) not in vocabulary.TOTAL for cell in table.cells(age))
    ages = [] if age else _ages_of(table.columns)
    wide = [column for column, each in zip(table.columns, ages, strict=False) if each is not None]
    table = settle_labels(
        table, source, used=[age, sex, size, *wide], role=None if age or wide else "age"
    )
    others = table.data_columns(besides=[age, sex, size, *wide])
    sizes = [] if size else [each for each in others if key(each) in vocabulary.SAMPLE_SIZE]
    totals = [each for each in others if wide and key(each) in vocabulary.TOTAL]
    rest = [each for each in others if each not in sizes + totals]
    # Alone beside the ages, `n` is the count and not the sample size.
    values = (rest or [each for each in sizes if key(each) == "n"]) if age else wide
    sizes = [each for each in sizes if each not in values]
    if age and len(values) != 1:
        raise table.error(
            f"beside the ages in column {age!r} there must be one column of values, and at "
            f"most a sample size; there is {listed(others) or 'none'}.",
            (
                answer
                for value in values
                for answer in _size_answers(source, [each for each in others if each != value])
            ),
        )
    if not values or any(re.search(r"\d", each) for each in rest if wide):
        raise table.error(
            f"{listed(rest or table.columns)} cannot be read as ages. Head ages like 1, a1, "
            "Age 1 or 15+, and other columns 'sex' or 'sample size'.",
            [{"ignore": rest}] if values else ({"by": each} for each in rest),
        )
    if (wide and rest) or len(sizes) > 1:
        unclear = sizes + rest if wide else sizes
        problem = f"it is not clear what is in {listed(unclear)}, beside the ages."
        raise table.error(problem, _size_answers(source, unclear))
    size = size or next(iter(sizes), None)
    fates = {age: "the ages", sex: "the sexes", size: "the sample sizes"}
    table.fates.update({column: fate for column, fate in fates.items() if column})
    table.fates.update(dict.fromkeys(totals, "passed over, as a total"))
    return table, AgeLayout(values, age, sex, size)


def _sex_by_values(table: Table) -> str | None:
    for column in table.columns:
        if {_SEXES.get(plain(each)) for each in table.distinct(column)} == {"female", "male"}:
            return column
    return None


def _size_answers(source: TableSource, columns: list[str]) -> Iterator[dict[str, Any]]:
    if getattr(source, "sample_size", "") is None:
        for size in columns:
            others = [each for each in columns if each != size]
            yield {"sample_size": size} | ({"ignore": others} if others else {})
    yield {"ignore": columns}


def _ages_of(labels: list[str]) -> list[int | None]:
    """A plus group with no age of its own begins after the last that has one."""
    ages = list(map(as_age, labels))
    if not any(age is not None for age in ages):
        # One word before each number, as in "Edad 1", is some language's word for age.
        found = [_WORD_AND_AGE.fullmatch(plain(label)) for label in labels]
        if len({each[1] for each in found if each}) == 1 < len(found) - found.count(None):
            ages = [int(each[2]) if each else None for each in found]
    oldest = max((age for age in ages if age is not None), default=None)
    is_beyond = [oldest is not None and is_plus_group(label) for label in labels]
    return [(oldest or 0) + 1 if plus else age for age, plus in zip(ages, is_beyond, strict=True)]


def read_by_age(
    table: Table, layout: AgeLayout, numbers: dict[str, Floats], *, blank: float | None, advice: str
) -> ByAge:
    """Arrange the `numbers` of each value column. A blank is refused unless `blank` fills it."""
    sexes = _sexes(table, layout.sex)
    labels = [as_text(cell) for cell in table.cells(layout.age)] if layout.age else layout.values
    ages = _ages_of(labels)
    if layout.age:
        table.require((age is not None for age in ages), layout.age, "is not a whole age.")
    age_of = [age or 0 for age in ages]
    span = _age_span(table, labels, age_of, wide=not layout.age)
    row_ages = age_of if layout.age else [None] * len(sexes)
    rows = table.rows_by(zip(table.years, sexes, row_ages, strict=True), _describe)
    years = sorted(set(table.years))
    sex_axis = ["female", "male"] if any(sexes) else [""]
    answers = [{"blank_is_zero": True}]
    if len(years) * len(span) > MAX_CELLS:
        raise table.error(
            f"{len(years)} years of {len(span)} ages are past the limit of {MAX_CELLS:,} cells."
        )
    if blank is None:
        for column, column_values in numbers.items():
            table.require(~np.isnan(column_values), column, f"is a gap. {advice}", answers)
    values = np.full((len(years), len(sex_axis), len(span)), np.nan)
    column_of = dict(zip(age_of, labels, strict=True))
    for (y, year), (s, sex), (a, age) in product(
        enumerate(years), enumerate(sex_axis), enumerate(span)
    ):
        row = (year, sex, age if layout.age else None)
        if row in rows:
            values[y, s, a] = numbers[layout.values[0] if layout.age else column_of[age]][rows[row]]
        elif blank is None:
            raise table.error(f"there is no row for {_describe(row)}. {advice}", answers)
    if blank is not None:
        values[np.isnan(values)] = blank
    return ByAge(np.array(years, dtype=np.int64), np.array(span, dtype=np.int64), values)


def record(table: Table, layout: AgeLayout, found: ByAge, what: str) -> None:
    """Account for the columns of values, which are `what`, by those of the first sex."""
    ages = found.ages.tolist()
    own = (
        [[ages[0], ages[-1]]]
        if layout.age
        else [[age] for age in _ages_of(layout.values) if age is not None]
    )
    for column, shown in zip(layout.values, own, strict=True):
        told = [
            f"age {age}, {ends(found.years, found.values[:, 0, ages.index(age)])}"
            for age in shown
            if age in ages
        ]
        table.fates[column] = "; ".join([what, *told]) if told else "passed over, as too young"


def _describe(row: tuple[int, str, int | None]) -> str:
    year, sex, age = row
    return (
        f"the year {year}" + (f", {sex}" if sex else "") + ("" if age is None else f", age {age}")
    )


def _sexes(table: Table, column: str | None) -> list[str]:
    words = [plain(as_text(cell)) for cell in table.cells(column)] if column else []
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
