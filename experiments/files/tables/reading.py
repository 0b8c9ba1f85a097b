"""From a source to what its table means, or to a question whose answers have been tried."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import ValidationError

from experiments.files.paths import path_in
from experiments.files.tables import delimited, workbook
from experiments.files.tables.account import give_account, keeping_accounts
from experiments.files.tables.cells import Row
from experiments.files.tables.labels import chosen_rows
from experiments.files.tables.layout import find_table
from experiments.files.tables.question import (
    MOST_ANSWERS,
    Answer,
    OpenQuestion,
    Question,
    toml_line,
)
from experiments.files.tables.source import TableSource
from experiments.files.tables.table import Table
from experiments.files.text import decode, read_bytes
from mse.errors import InputError

Source = TypeVar("Source", bound=TableSource)
Result = TypeVar("Result")

_ROOM_FOR_THE_LIKELIEST = 4
_MOST_TRIES = 80
# Trying answers on the largest tables would keep the user waiting for the question.
_MOST_CELLS_TRIED = 300_000
_FURTHER = "a further question follows"


class _Sheet(NamedTuple):
    rows: list[Row]
    name: str
    usual_mark: str | None
    names: tuple[str, ...]


def read_table(
    source: Source,
    folder: Path,
    setting: str,
    read: Callable[[Table, Source], Result],
    describe: Callable[[Result], str],
) -> Result:
    """What `read` makes of a table. Errors begin with `setting`, such as "data.catch".

    A question comes with a line for each answer, and `describe` says what that line gives.
    """
    reader = _Reader(source, folder, setting, read, describe)
    try:
        table, result = reader.attempt({})
    except Question as question:
        with warnings.catch_warnings(), keeping_accounts():
            warnings.simplefilter("ignore")
            answers = reader.answers(question, {}, MOST_ANSWERS)
        raise OpenQuestion(str(question), dict.fromkeys(map(reader.line, answers))) from None
    give_account(table)
    return result


def sheets_of(path: Path) -> Sequence[str | None]:
    """What `sheet` must be for each table of a file: None, if it has but one."""
    content = read_bytes(path)
    sheets = workbook.table_sheets(content, str(path)) if workbook.is_workbook(content) else []
    return sheets if len(sheets) > 1 else [None]


@dataclass
class _Reader(Generic[Source, Result]):
    source: Source
    folder: Path
    setting: str
    read: Callable[[Table, Source], Result]
    describe: Callable[[Result], str]
    sheets: dict[str | None, _Sheet] = field(default_factory=dict)
    tries: int = 0

    def attempt(self, options: Mapping[str, Any]) -> tuple[Table, Result]:
        source = self.source
        if options:
            source = source.model_validate(self._stated(options) | {"file": source.file})
        if source.sheet not in self.sheets:
            self.sheets[source.sheet] = _fetch(source, self.folder, self.setting)
        rows, name, usual_mark, names = self.sheets[source.sheet]
        table = replace(find_table(rows, name, source, usual_mark), names=names)
        table = chosen_rows(table, source)
        return table, self.read(table, source)

    def answers(self, question: Question, earlier: Mapping[str, Any], most: int) -> list[Answer]:
        """Those that work. One that raises another question is followed, while there is room."""
        found: list[Answer] = []
        offered = question.answers[:most]
        for place, answer in enumerate(offered):
            options = _merged(earlier, answer)
            if options == earlier or any(options == each.options for each in found):
                continue
            if not self._may_try():
                found.append(Answer(options))
                continue
            try:
                found.append(Answer(options, self.describe(self.attempt(options)[1])))
            except Question as further:
                room = most - len(found) - (len(offered) - place - 1)
                room = max(room, _ROOM_FOR_THE_LIKELIEST if place < 2 and not earlier else 1)
                if len(further.answers) <= room:
                    found += self.answers(further, options, room)
                else:
                    found.append(Answer(options, _FURTHER))
            except (InputError, ValidationError):
                pass
        return found

    def line(self, answer: Answer) -> str:
        """As it would stand in the stock file. A data frame has no name there."""
        stated = self._stated(answer.options)
        for table in (stated, stated.get("cv") or {}):
            if not isinstance(table.get("file", ""), str):
                table["file"] = ...
        key = self.setting.removeprefix("data.").removeprefix("biology.").split(".", 1)[-1]
        return toml_line(key, stated, answer.outcome)

    def _stated(self, options: Mapping[str, Any]) -> dict[str, Any]:
        own = self.source.model_dump(exclude_defaults=True)
        own["where"] = {name: v[0] if len(v) == 1 else v for name, v in self.source.where.items()}
        return {name: value for name, value in _merged(own, options).items() if value != {}}

    def _may_try(self) -> bool:
        self.tries += 1
        cells = sum(len(row.cells) for sheet in self.sheets.values() for row in sheet.rows)
        return self.tries <= _MOST_TRIES and self.tries * cells <= _MOST_CELLS_TRIED


def _merged(options: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """An answer adds to what is ignored, added up or chosen by. It replaces anything else."""
    merged = dict(options)
    for name, value in more.items():
        if isinstance(value, Mapping) and isinstance(merged.get(name), Mapping):
            value = {**merged[name], **value}
        elif name in ("ignore", "add_up"):
            value = list(dict.fromkeys([*merged.get(name, ()), *value]))
        merged[name] = value
    return merged


def _fetch(source: TableSource, folder: Path, setting: str) -> _Sheet:
    try:
        sheet = _sheet(source, folder)
    except InputError as error:
        raise Question(f"{setting}: {error}", getattr(error, "answers", ())) from None
    return sheet._replace(name=f"{setting}: {sheet.name}")


def _sheet(source: TableSource, folder: Path) -> _Sheet:
    if isinstance(source.file, str):
        path = path_in(folder, source.file)
        name, content = str(path), read_bytes(path)
        if workbook.is_workbook(content):
            rows, sheet = workbook.read_sheet(content, source.sheet, name)
            return _Sheet(rows, f"{name}, sheet {sheet!r}", ".", (path.stem, sheet))
        rows, delimiter = delimited.split(decode(content, name), name)
        # Semicolons and tabs also come from places where 1.234 is a thousand and more.
        found = _Sheet(rows, name, None if delimiter in ";\t" else ".", (path.stem,))
    else:
        # Rows are numbered as in the file that the frame would be saved to.
        rows = [Row(number, list(cells)) for number, cells in enumerate(source.file, 1)]
        found = _Sheet(rows, "the data frame", ".", ())
    if source.sheet is not None:
        raise InputError(f"{found.name}: this is not a workbook. Remove sheet = {source.sheet!r}.")
    return found
