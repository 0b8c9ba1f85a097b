"""Finding a TOML file, and checking it against its settings."""

import reprlib
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from experiments.files.text import read_text
from mse.errors import InputError, choices


def locate(name: str | Path, bundled: Mapping[str, Path], what: str, folder: Path) -> Path:
    """A bundled name, or a path from `folder`. Write ./hake for a path that has a bundled name."""
    if isinstance(name, str) and name in bundled:
        return bundled[name]
    path = folder / Path(name).expanduser()
    if not path.exists():
        raise InputError(
            f"there is no file {path}, and no bundled {what} of that name. "
            f"{choices(str(name), bundled)}"
        )
    return path


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a file, however it was saved."""
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        curly = any(quote in text for quote in "“”‘’")
        hint = '. It has curly quotes; TOML takes only straight ones (")' if curly else ""
        raise InputError(f"{path}: this is not valid TOML: {error}{hint}") from None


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
