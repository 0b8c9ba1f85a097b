"""The `[data]` table of a stock file, and the observations that it makes with `[biology]`."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from pydantic import Field

from experiments.files.tables import ages as age_tables
from experiments.files.tables import index_series
from experiments.files.tables.ages import AgeSource, read_ages
from experiments.files.tables.catch import Catch, CatchSource, read_catch
from experiments.files.tables.headings import match_name, plain_name
from experiments.files.tables.index import IndexSource, read_indices
from experiments.files.tables.reading import read_table
from experiments.files.tables.table import ScaleWarning, Table, listed
from experiments.stocks.stock_biology import BiologySettings, read_biology
from mse.arrays import Ints
from mse.contracts.observations import AgeSamples, Index, Observations
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.settings import Settings

__all__ = ["BiologySettings", "DataSettings", "ScaleWarning", "read_observations"]


class DataSettings(Settings):
    """The tables of a stock's data."""

    catch: CatchSource
    """The catch of every year, in all or by fleet."""
    index: IndexSource | None = None
    """Series of relative abundance."""
    ages: dict[str, AgeSource] = Field(default_factory=dict)
    """Age samples, by the name of the fleet or the index series that was sampled."""


def read_observations(
    data: DataSettings, biology: BiologySettings | None, folder: Path, known: Collection[str] = ()
) -> Observations:
    """Read every table, with paths relative to `folder`, and check that they agree.

    The `InputError` has a line for each table at fault. An unlikely scale gives a `ScaleWarning`.
    `known` are names of fleets and series, which vouch for the columns that they head.
    """
    problems: list[str] = []
    catch: Catch | None = None
    life: Biology | None = None
    indices: dict[str, Index] = {}
    ages: dict[str, AgeSamples] = {}
    known = {plain_name(name) for name in (*known, *data.ages)}

    with _noting(problems):
        catch = catch_from(data.catch, folder, known)
    if data.index:
        with _noting(problems):
            indices = indices_from(data.index, folder, catch, known)
    sampled = dict.fromkeys([*catch.fleets, *indices]) if catch and not problems else None
    if biology:
        with _noting(problems):
            life = read_biology(biology, folder, int(catch.years[0]) if catch else 0)
    for given, source in data.ages.items():
        with _noting(problems):
            field = f"data.ages.{given}"
            where = f"{field}: there is no fleet or index series"
            name = match_name(given, sampled, where) if sampled else given
            if name in ages:
                raise InputError(f"{field}: {name!r} already has age samples. Give one table.")
            ages[name] = ages_from(source, folder, field, catch, life)

    if problems or catch is None:
        raise InputError("\n".join(problems))
    return Observations(
        years=catch.years,
        catch=catch.tonnes,
        fleets=catch.fleets,
        indices=indices,
        ages=ages,
        biology=life,
    )


def catch_from(source: CatchSource, folder: Path, known: Collection[str] = ()) -> Catch:
    """The catch of `data.catch`."""
    return read_table(source, folder, "data.catch", partial(read_catch, known=known), Catch.summary)


def indices_from(
    source: IndexSource, folder: Path, catch: Catch | None, known: Collection[str] = ()
) -> dict[str, Index]:
    """The series of `data.index`, which lie within the years of the catch."""

    def read(table: Table, source: IndexSource) -> dict[str, Index]:
        is_shared = catch and any(row in catch.rows for row in table.rows[:1] + table.rows[-1:])
        taken = catch.columns if catch and is_shared else ()
        indices = read_indices(table, source, folder, catch_columns=taken, known=known)
        for name, index in indices.items():
            _check_years(table, index.years, catch, f"series {name!r}")
        return indices

    return read_table(source, folder, "data.index", read, index_series.summary)


def ages_from(
    source: AgeSource, folder: Path, field: str, catch: Catch | None, life: Biology | None
) -> AgeSamples:
    """The samples of one table of `data.ages`."""

    def read(table: Table, source: AgeSource) -> AgeSamples:
        samples = read_ages(table, source)
        _check_years(table, samples.years, catch, "the table")
        if life:
            _check_ages(samples, life, table.name)
        return samples

    return read_table(source, folder, field, read, age_tables.summary)


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems.append(str(error))


def _check_years(table: Table, years: Ints, catch: Catch | None, what: str) -> None:
    if catch and (outside := sorted(set(years.tolist()) - set(catch.years.tolist()))):
        first, last = catch.years[[0, -1]].tolist()
        raise table.error(
            f"{what} has {listed(outside)}, but the catch runs from {first} to {last}. Extend "
            "the catch, or put those years in leave_out.",
            [{"years": [first, last]}],
        )


def _check_ages(samples: AgeSamples, biology: Biology, where: str) -> None:
    first, last = biology.ages[0], biology.ages[-1]
    if samples.ages[0] < first or samples.ages[-1] > last:
        raise InputError(
            f"{where}: the ages run from {samples.ages[0]} to {samples.ages[-1]}, but "
            f"biology.ages is [{first}, {last}]. Widen biology.ages; or remove the ages below "
            f"{first}, and add those above {last} to the plus group."
        )
    if samples.proportions.shape[1] > biology.sexes:
        raise InputError(
            f"{where}: the samples have two sexes, but biology.weight has one. Give "
            "weight = { female = ..., male = ... }, or add the sexes together."
        )
