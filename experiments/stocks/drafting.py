"""The `[data]` of a new stock file, for a user's own tables."""

import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from experiments.files.messages import harmless
from experiments.files.tables import vocabulary as v
from experiments.files.tables.ages import AgeSource
from experiments.files.tables.catch import Catch, CatchSource
from experiments.files.tables.headings import as_age, key
from experiments.files.tables.index import IndexSource
from experiments.files.tables.meaning import Meaning, meaning
from experiments.files.tables.question import OpenQuestion, toml_line
from experiments.files.tables.reading import read_table, sheets_of
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table
from experiments.stocks.stock_data import ages_from, catch_from, indices_from
from mse.errors import InputError

_WEIGHT = frozenset({"weight", "weights", "wt", "waa", "wtatage", "poids"})
_UNCOMMENT = "Remove the first # of the line that is right."
_IN_PLACE = f"{_UNCOMMENT} Then delete the line below them that has no #."
_ROLES = {"catch": "the catch", "index": "the index of abundance"}


class Draft(NamedTuple):
    """Lines of TOML, with a comment that begins "Question:" wherever the user must decide."""

    lines: list[str]

    @property
    def questions(self) -> int:
        """How many are open."""
        return sum(line.startswith("# Question:") for line in self.lines)


class _Given(NamedTuple):
    """One table, and the roles that its name, or else its headings, suggest."""

    folder: Path
    options: dict[str, str]
    by_name: set[str]
    by_headings: set[str]

    def line(self, setting: str) -> str:
        return toml_line(setting, self.options if "sheet" in self.options else self.options["file"])

    @property
    def title(self) -> str:
        return ", sheet ".join(map(repr, self.options.values()))


class _Trial(NamedTuple):
    """What a table gives in one role; or why it cannot be read so, and the lines that can."""

    result: Any
    problem: str | None
    lines: list[str]


def draft_data(files: Sequence[Path]) -> Draft:
    """For a stock file that has each of `files` beside it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tables = [_given(path, sheet) for path in files for sheet in sheets_of(path)]
        catch_lines, catch = _setting("catch", tables, _read_catch)

        def read_indices(table: _Given) -> Any:
            return indices_from(IndexSource.model_validate(table.options), table.folder, catch)

        index_lines, indices = _setting("index", tables, read_indices)
        names = [*(catch.fleets if catch else ["fishery"]), *(indices or ["index"])]
        lines = ["[data]", *catch_lines, *index_lines, *_ages(tables, catch, names)]
    return Draft(lines + list(_weights(tables)))


def _read_catch(table: _Given) -> Catch:
    return catch_from(CatchSource.model_validate(table.options), table.folder)


def _read_ages(name: str, catch: Catch | None, table: _Given) -> Any:
    source = AgeSource.model_validate(table.options)
    return ages_from(source, table.folder, f"data.ages.{name}", catch, None)


def _given(path: Path, sheet: str | None) -> _Given:
    options = {"file": path.name} | ({} if sheet is None else {"sheet": sheet})
    source = TableSource.model_validate(options)
    name = meaning(sheet or path.stem)
    try:
        table = read_table(source, path.parent, "--data", lambda table, _: table, lambda _: "")
    except OpenQuestion as question:
        if not question.lines:
            raise
        return _Given(path.parent, options, _roles(name), set())
    if _is_by_age(table):
        is_weight = any(each.has(_WEIGHT) for each in [name, *map(table.meaning, table.columns)])
        return _Given(path.parent, options, {"weight" if is_weight else "ages"}, set())
    headed = {role for column in table.columns for role in _roles(table.meaning(column))}
    return _Given(path.parent, options, _roles(name), headed)


def _is_by_age(table: Table) -> bool:
    ages = [column for column in table.columns if as_age(column) is not None]
    return len(ages) > 1 or any(key(column) in v.AGE for column in table.columns)


def _roles(words: Meaning) -> set[str]:
    is_index = words.has(v.INDEX, v.SURVEY, v.CATCH_RATE) or (words.has(v.CATCH) and words.is_rate)
    is_catch = words.has(v.CATCH) and not words.is_rate
    return {role for role, fits in (("catch", is_catch), ("index", is_index)) if fits}


def _setting(
    role: str, tables: Sequence[_Given], read: Callable[[_Given], Any]
) -> tuple[list[str], Any]:
    """The lines for a role, and what its table gives if nothing is in doubt."""
    unnamed = [table for table in tables if not table.by_name & {"ages", "weight"}]
    silent = [table for table in unnamed if not table.by_name and not table.by_headings]
    claims = [t for t in unnamed if role in t.by_name or (not t.by_name and role in t.by_headings)]
    claims = claims or [table for table in unnamed if role in table.by_headings]
    if len(claims) == 1:
        result, problem, lines = _try(claims[0], role, read)
        question = _question(problem, lines, _IN_PLACE) if problem else []
        others = []
        for table in silent:
            others.append(harmless(f"# {table.title} is not used. If it is {_ROLES[role]}:"))
            others += _commented(_try(table, role, read).lines)
        return [*question, claims[0].line(role), *others], result
    lines = [line for table in claims + silent for line in _try(table, role, read).lines]
    if not lines:
        return [*_question(f"no table holds {_ROLES[role]}.", []), f'# {role} = "{role}.csv"'], None
    merge = " If several do, put their columns in one table." if len(claims) > 1 else ""
    return _question(f"which table holds {_ROLES[role]}?{merge}", lines), None


def _try(table: _Given, setting: str, read: Callable[[_Given], Any]) -> _Trial:
    try:
        return _Trial(read(table), None, [table.line(setting)])
    except InputError as error:
        problem, lines = (
            (error.problem, error.lines) if isinstance(error, OpenQuestion) else (str(error), [])
        )
        name = table.options["file"]
        problem = problem.replace(str(table.folder / name), name)
        return _Trial(None, re.sub(r"^data\.\S+: ", "", problem), lines)


def _question(problem: str, lines: Sequence[str], how: str = _UNCOMMENT) -> list[str]:
    ask = f" {how}" if lines else ""
    text = harmless(f"Question: {problem}{ask}".replace("\n", " "))
    return _commented(
        [*textwrap.wrap(text, 98, break_long_words=False, break_on_hyphens=False), *lines]
    )


def _commented(lines: Sequence[str]) -> list[str]:
    return [f"# {line}" for line in lines]


def _ages(tables: Sequence[_Given], catch: Catch | None, names: Sequence[str]) -> Iterator[str]:
    samples = [table for table in tables if "ages" in table.by_name]
    yield from ["", "[data.ages]"] if samples else ()
    for table in samples:
        trials = [_try(table, name, partial(_read_ages, name, catch)) for name in names]
        problem = f"from which fleet or survey are the ages in {table.title}?"
        problem += f" Besides, {trials[0].problem}" if trials[0].problem else ""
        yield from _question(problem, [line for trial in trials for line in trial.lines])


def _weights(tables: Sequence[_Given]) -> Iterator[str]:
    if not any(table.by_name & {"ages", "weight"} for table in tables):
        return
    weights = [table.line("weight") for table in tables if "weight" in table.by_name]
    yield ""
    yield '# A model with ages, such as kind = "catch_at_age", also needs the biology:'
    yield from _commented(["[biology]", "ages = [1, 15]  # At recruitment, and the plus group."])
    yield from _commented(weights or ['weight = "weight_at_age.csv"'])
    yield "# maturity = { age_50 = 3, scale = 0.5 }"
