"""Several stocks as one, of which each replicate takes a member by its weight."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from experiments.stocks.imported.member import SERIES, Member, Outline
from mse.contracts.fitted_stock import DrawnStock, FittedStock, Unpublished, draw_for
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.streams import Streams
from operating_models.members import choose, member_of

_MUST_MATCH: dict[str, Callable[[Outline], str]] = {
    "years": lambda outline: "{} to {}".format(*outline.years),
    "ages": lambda outline: "{} to {}".format(*outline.ages),
    "fleets": lambda outline: ", ".join(sorted(outline.fleets)),
}
_NUMBER = re.compile(r"\d[\d,.]*")


class Ensemble:
    """A fitted stock whose `observations` serve only for checks: those series that every member
    has, with the first one's values, and a catch of NaN unless all have the same."""

    def __init__(self, members: Sequence[Member]) -> None:
        if faults := list(mismatches(members)):
            raise InputError("\n  ".join(["these members cannot be pooled:", *faults]))
        self.members = tuple(members)
        self.weights = np.array([each.weight for each in members])
        first, outlines = members[0].stock, [each.outline for each in members]
        self.has_one_set_of_data = len({each.data_sha256 for each in outlines}) == 1
        real, simulated = first.observations, getattr(first, "unpublished", None) or Unpublished()
        self.observations = replace(real, **_in_all(real, outlines))
        self.unpublished = replace(simulated, **_in_all(simulated, outlines))
        if len({each.catch_sha256 for each in outlines}) > 1:
            self.observations = replace(self.observations, catch=np.full_like(real.catch, np.nan))

    def member(self, streams: Streams) -> FittedStock:
        """A replicate's."""
        return self.members[member_of(self.weights, streams)].stock

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """One plausible stock."""
        return self.draw_for(generator, None)

    def draw_for(
        self, generator: np.random.Generator, weight_years: tuple[int, int] | None
    ) -> DrawnStock:
        """The same, for a future with the mean weights of these years."""
        stock = self.members[choose(self.weights, generator)].stock
        return draw_for(stock, generator, weight_years)

    def one_of_each_form(self) -> list[Member]:
        """The first member with each set of series and of years in which they were observed."""
        found: dict[str, Member] = {}
        for each in self.members:
            found.setdefault(repr(each.outline.calendars), each)
        return list(found.values())

    def gathered(self, of: Callable[[Outline], Iterable[str]]) -> list[str]:
        """The members' sentences, once each. Those that differ only in numbers count as one."""
        found: dict[tuple[str, int], list[tuple[str, str]]] = {}
        for member in self.members:
            seen: Counter[str] = Counter()
            for sentence in of(member.outline):
                seen[form := _NUMBER.sub("", sentence)] += 1
                found.setdefault((form, seen[form]), []).append((member.name, sentence))
        return [self._once(each) for each in found.values()]

    def _once(self, said: list[tuple[str, str]]) -> str:
        (name, sentence), others = said[0], len(said) - 1
        same = all(each == sentence for _, each in said)
        if same and len(said) == len(self.members):
            return sentence
        more = f", and {'' if same else 'with other figures '}in {others:,} more" * bool(others)
        return f"{sentence.rstrip('.')} (in {name}{more}){'.' * sentence.endswith('.')}"


def mismatches(members: Sequence[Member]) -> Iterator[str]:
    """A line for each member, and each way, in which it is unlike the greatest number of them."""
    for what, text in _MUST_MATCH.items() if members else ():
        ((usual, _),) = Counter(text(each.outline) for each in members).most_common(1)
        like = next(each.name for each in members if text(each.outline) == usual)
        for each in members:
            if (own := text(each.outline)) != usual:
                yield f"{each.name}: its {what} are {own}, but those of {like} are {usual}"


def _in_all(data: Observations | Unpublished, outlines: Sequence[Outline]) -> dict[str, Any]:
    """By their kind, those of one member's series that every member has."""
    return {
        kind: {
            name: series
            for name, series in getattr(data, kind).items()
            if all(name in each.calendars[kind] for each in outlines)
        }
        for kind in SERIES
    }
