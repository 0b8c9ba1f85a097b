"""The names that users give to the parts of an experiment."""

from typing import Annotated

from pydantic import AfterValidator


def _printable(name: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= 200):
        raise ValueError("a name must be 1 to 200 printable characters")
    return name


Name = Annotated[str, AfterValidator(_printable)]
