"""The text in which R writes down a value. It is parsed as data, and nothing in it is called."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.errors import InputError

_MAX_DEPTH = 20
_MAX_RANGE = 1000

_SKIPPED = r"(?:\s++|#[^\n]*+)*+"
# C libraries print what is not finite in several ways, such as 1.#INF00e+000 and -nan(ind).
_NOT_FINITE = r"[-+]?(?:1\.#[\w+]++|(?i:nan(?:\(\w*+\))?|inf)(?![\w.])|NA(?:_[a-z]+_)?(?![\w.]))"
_TOKEN = re.compile(
    rf"{_SKIPPED}(?:(?P<missing>{_NOT_FINITE})"
    r"|(?P<range>\d{1,9}:\d{1,9})"
    r"|(?P<number>[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)L?"
    r"|(?P<key>[A-Za-z.][\w.]*+|`[^`\n]*+`)\s*+="
    r"|(?P<call>[A-Za-z.][\w.]*+)\s*+\("
    r"""|(?P<text>"(?:[^"\\]|\\.)*+"|'[^']*+')"""
    r"|(?P<other>[\w.]++|\S)|(?P<end>\Z))"
)
_CONSTANTS = {"NULL": None, "TRUE": 1.0, "FALSE": 0.0}


class RList(NamedTuple):
    """Names may repeat, so it is no dictionary."""

    entries: list[tuple[str, Any]]


def parse(text: str) -> Any:
    """Lists as `RList`, and numbers as arrays in their own shape. Text is left as None."""
    parser = _Parser(text)
    value = parser.value(0)
    parser.expect("end", "the end of the file")
    return value


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _TOKEN.finditer(text)
        self._advance()

    def _advance(self) -> None:
        """Nothing moves past the end, which is a token too."""
        self._token = next(self._tokens)
        self._kind: str = self._token.lastgroup or "end"
        self._word: str = self._token[self._kind]

    def _error(self, problem: str) -> InputError:
        line = self._text.count("\n", 0, self._token.start(self._kind)) + 1
        return InputError(f"line {line}: {problem}")

    def _unexpected(self, wanted: str) -> InputError:
        found = "the file ends" if self._kind == "end" else f"found {self._word[:40]!r}"
        return self._error(f"expected {wanted}, but {found}.")

    def expect(self, kind: str, wanted: str) -> None:
        if self._kind != kind:
            raise self._unexpected(wanted)

    def value(self, depth: int) -> Any:
        kind, word = self._kind, self._word
        if kind == "call":
            return self._call(depth)
        value: Any = None
        if kind in ("number", "missing"):
            value = float(word) if kind == "number" else math.nan
        elif kind == "range":
            first, last = map(int, word.split(":"))
            if not 0 <= last - first <= _MAX_RANGE:
                raise self._error(f"{word} must rise, by at most {_MAX_RANGE:,}.")
            value = np.arange(first, last + 1.0)
        elif kind == "other" and word in _CONSTANTS:
            value = _CONSTANTS[word]
        elif kind != "text":
            raise self._unexpected("a value")
        self._advance()
        return value

    def _call(self, depth: int) -> Any:
        if (function := self._word) not in ("c", "list", "structure"):
            raise self._error(
                f"{function[:40]}(...) is R code, which is never run. An .rdat file holds only "
                "c(...), list(...) and structure(...)."
            )
        if depth > _MAX_DEPTH:
            raise self._error(f"values lie within one another past the limit of {_MAX_DEPTH}.")
        self._advance()
        entries = []
        while self._word != ")":
            name = ""
            if self._kind == "key":
                name = self._word.strip("`")
                self._advance()
            entries.append((name, self.value(depth + 1)))
            if self._word == ",":
                self._advance()
            elif self._word != ")":
                raise self._unexpected("a comma or a closing bracket")
        value = RList(entries) if function == "list" else self._built(function, entries)
        self._advance()
        return value

    def _built(self, function: str, entries: list[tuple[str, Any]]) -> Any:
        values = [value for _, value in entries]
        if function == "c":
            return _vector(values)
        attributes = dict(entries[1:])
        value, shape = values[0] if values else None, attributes.get(".Dim", attributes.get("dim"))
        if not (isinstance(value, np.ndarray) and isinstance(shape, np.ndarray)):
            return value
        lengths = shape.ravel().tolist()
        whole = len(lengths) == 2 and all(each >= 1 and each % 1 == 0 for each in lengths)
        if not whole or math.prod(lengths) != value.size:
            stated = " by ".join(f"{each:g}" for each in lengths[:5])
            raise self._error(f"the matrix that ends here is {stated}, with {value.size} values.")
        return value.reshape([int(each) for each in lengths], order="F")


def _vector(values: list[Any]) -> Floats | None:
    return np.array(values, dtype=float) if all(type(each) is float for each in values) else None
