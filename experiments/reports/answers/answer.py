"""What opens a report."""

from collections.abc import Sequence
from typing import NamedTuple


class Answer(NamedTuple):
    """A few plain sentences, and whatever should stop a reader from taking them as they stand."""

    sentences: Sequence[str]
    cautions: Sequence[str]
    small_print: str = ""
