"""The `[data]` table of a stock file, and the observations that it makes with `[biology]`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import Field

from experiments.files.tables.ages import AgeSource, read_ages
from experiments.files.tables.catch import Catch, CatchSource, read_catch
from experiments.files.tables.headings import match_name
from experiments.files.tables.index import IndexSource, read_indices
from experiments.files.tables.source import open_table
from experiments.files.tables.table import ScaleWarning, listed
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
    data: DataSettings, biology: BiologySettings | None, folder: Path
) -> Observations:
    """Read every table, with paths relative to `folder`, and check that they agree.

    The `InputError` has a line for each table at fault. An unlikely scale gives a `ScaleWarning`.
    """
    problems: list[str] = []
    catch: Catch | None = None
    life: Biology | None = None
    indices: dict[str, Index] = {}
    ages: dict[str, AgeSamples] = {}

    with _noting(problems):
        catch_table = open_table(data.catch, folder, "data.catch")
        catch = read_catch(catch_table, data.catch)
    if data.index:
        with _noting(problems):
            table = open_table(data.index, folder, "data.index")
            taken = catch.columns if catch and table.rows == catch_table.rows else ()
            indices = read_indices(table, data.index, folder, catch_columns=taken)
            for name, index in indices.items():
                _check_years(index.years, catch, f"{table.name}: series {name!r}")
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
            table = open_table(source, folder, field)
            ages[name] = read_ages(table, source)
            _check_years(ages[name].years, catch, f"{table.name}: the table")
            if life:
                _check_ages(ages[name], life, table.name)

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


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems.append(str(error))


def _check_years(years: Ints, catch: Catch | None, what: str) -> None:
    if catch and (outside := sorted(set(years.tolist()) - set(catch.years.tolist()))):
        raise InputError(
            f"{what} has {listed(outside)}, but the catch runs from {catch.years[0]} to "
            f"{catch.years[-1]}. Extend the catch, or put those years in leave_out."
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
