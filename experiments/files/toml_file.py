"""Finding a TOML file, and checking it against its settings."""

import re
import reprlib
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from experiments.files.paths import path_in
from experiments.files.text import read_text
from mse.errors import InputError, choices

MAX_DEPTH = 20
_MAX_DIGITS = 100
_TOO_DEEP = f"keys, tables and lists lie within one another past the limit of {MAX_DEPTH} levels."

_INVISIBLE = "\u200b\u200e\u200f\u2060"
_SPACE = "\xa0\u2000-\u200a\u202f\u205f\u3000" + _INVISIBLE
_QUOTED = r"""(?:"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)"""
_NAME = rf"(?:[\w-]++|{_QUOTED})"
# A text or a comment is matched whole, so that nothing inside it is taken for something else.
_PIECES = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|#.*"
    rf"|(?P<key>{_NAME}(?:[ \t{_SPACE}]*+\.[ \t{_SPACE}]*+{_NAME}){{{MAX_DEPTH}}})"
    rf"|(?P<number>[-+]?\d\w{{{_MAX_DIGITS}}})|{_NAME}|(?P<space>[{_SPACE}])"
)


def locate(name: str | Path, bundled: Mapping[str, Path], what: str, folder: Path) -> Path:
    """A bundled name, or a path from `folder`. Write ./hake for a path that has a bundled name."""
    if isinstance(name, str) and name in bundled:
        return bundled[name]
    path = path_in(folder, name)
    if not path.exists():
        raise InputError(
            f"there is no file {path}, and no bundled {what} of that name. "
            f"{choices(str(name), bundled)}"
        )
    return path


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a file, however it was saved."""
    return parse_toml(read_text(path), str(path))


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """The tables of a text, which errors call `name`."""
    text = _PIECES.sub(lambda piece: _checked(piece, name), text)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        curly = any(quote in text for quote in "“”‘’")
        hint = '. It has curly quotes; TOML takes only straight ones (")' if curly else ""
        hint += ". That line sets a key again; keep one" if "overwrite" in str(error) else ""
        raise InputError(f"{name}: this is not valid TOML: {error}{hint}") from None
    except RecursionError:
        raise InputError(f"{name}: {_TOO_DEEP}") from None
    _check_depth(tables, name)
    return tables


def _checked(piece: re.Match[str], name: str) -> str:
    """Refuse what the parser would labour over, and make spaces that look ordinary so."""
    if piece["space"]:
        return "" if piece["space"] in _INVISIBLE else " "
    if piece["key"] or piece["number"]:
        line = piece.string.count("\n", 0, piece.start()) + 1
        problem = (
            _TOO_DEEP if piece["key"] else f"a number is past the limit of {_MAX_DIGITS} digits."
        )
        raise InputError(f"{name}, line {line}: {problem}")
    return piece[0]


def _check_depth(tables: dict[str, Any], name: str) -> None:
    level: list[Any] = [tables]
    for _ in range(MAX_DEPTH + 1):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [value for each in inner for value in each if isinstance(value, dict | list)]
    if level:
        raise InputError(f"{name}: {_TOO_DEEP}")


@contextmanager
def problems_of(source: str | Path) -> Iterator[None]:
    """Report what goes wrong as an InputError that names the file, with a line for each field."""
    try:
        yield
    except ValidationError as error:
        raise InputError("\n".join(f"{source}: {line}" for line in lines_of(error))) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def lines_of(error: ValidationError) -> list[str]:
    """One for each field at fault."""
    return [_line(each) for each in error.errors()]


def _line(error: ErrorDetails) -> str:
    # A union adds the name of each type that it tried to the location; a grid's labels have a =.
    steps = map(str, error["loc"])
    field = ".".join(step for step in steps if "[" not in step or "=" in step)
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if error["type"] == "missing":
        return f"{field} is missing"
    if error["type"] != "unknown_key" and isinstance(error["input"], str | int | float | list):
        field += f" = {reprlib.repr(error['input'])}"
    return f"{field}: {message}" if field else message
