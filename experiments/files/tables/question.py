"""What a table leaves in doubt, and the settings that would settle it."""

import json
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from mse.errors import InputError

MOST_ANSWERS = 16


class Answer(NamedTuple):
    """Options to add to those of a table, and what comes of them."""

    options: Mapping[str, Any]
    outcome: str = ""


class Question(InputError):
    """A doubt that only the user can settle. Its answers come likeliest first."""

    def __init__(self, problem: str, answers: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(problem)
        self.answers = list(islice(answers, MOST_ANSWERS))


class OpenQuestion(InputError):
    """A question as it is put to the user: with a line of TOML for each answer that works."""

    def __init__(self, problem: str, lines: Iterable[str] = ()) -> None:
        self.problem, self.lines = problem, list(lines)
        invitation = " Write the line that is right, or one like it:" if self.lines else ""
        super().__init__("\n    ".join([problem + invitation, *self.lines]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.lines)


def toml_line(key: str, value: Any, comment: str = "") -> str:
    """A setting on one line. Whatever its texts hold, it reads back as it was given."""
    return f"{_key(key)} = {_value(value)}" + (f"  # {_shown(comment)}" if comment else "")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(toml_line(key, each) for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return "..." if value is ... else _shown(json.dumps(value, ensure_ascii=False))


def _shown(text: str) -> str:
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)
