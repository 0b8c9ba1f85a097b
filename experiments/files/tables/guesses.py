"""Sets of columns to offer a user, when the headings do not say which are wanted."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import combinations

from experiments.files.tables.meaning import Meaning

_MOST_COMBINED = 4
_TRAITS: tuple[Callable[[Meaning], Hashable], ...] = (
    lambda words: (words.kilograms, words.bracketed),
    lambda words: words.outside[1:][-1:],
    lambda words: words.outside[:-1][:1],
)


def alike(words: Mapping[str, Meaning]) -> Iterator[list[str]]:
    """Columns whose headings have one unit, or end alike or begin alike, in any language."""
    for trait in _TRAITS:
        groups: dict[Hashable, list[str]] = {}
        for column, meaning in words.items():
            groups.setdefault(trait(meaning), []).append(column)
        marked = (each for value, each in groups.items() if value not in ((), (None, ())))
        yield from (each for each in marked if len(each) > 1)


def any_of(columns: list[str]) -> Iterator[list[str]]:
    """Every set of a few columns. Of more: all of them, the first so many, and each by itself."""
    if len(columns) > _MOST_COMBINED:
        yield from (columns[:count] for count in (len(columns), 2, 3, 4))
        yield from ([column] for column in columns)
        return
    for count in range(1, len(columns) + 1):
        yield from map(list, combinations(columns, count))
