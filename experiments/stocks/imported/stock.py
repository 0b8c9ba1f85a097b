"""A stock from other programs' fits, as users hold it."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from experiments.stocks.given_stock import GivenStock
from experiments.stocks.imported.ensemble import Ensemble
from experiments.stocks.imported.fit_file import FitFile, checked_draws
from experiments.stocks.imported.member import Member
from mse.contracts.fitted_stock import FittedStock
from mse.contracts.given_history import GivenHistory
from mse.errors import InputError
from mse.streams import Streams

_MOST_STORED = 40


class ImportedStock(GivenStock):
    """One fit, the draws of one file, or an ensemble of files."""

    def __init__(
        self,
        *,
        name: str,
        members: Sequence[Member],
        origin: str,
        identity: Mapping[str, Any],
        files: Sequence[FitFile] = (),
    ) -> None:
        self.ensemble = Ensemble([each for each in members if each.weight > 0])
        super().__init__(name=name, source=self.ensemble, origin=origin, identity=identity)
        self._files = tuple(files)  # While they are held, no other stock reads them again.

    def member(self, streams: Streams) -> FittedStock:
        """The stock of a replicate, with its own real data."""
        return self.ensemble.member(streams)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of any member, such as a miss that the guard would have refused."""
        return tuple(self.ensemble.gathered(lambda outline: outline.doubts))

    @property
    def limits(self) -> list[str]:
        """Sentences on what no result from it can show, for whoever reads one."""
        members = self.ensemble.members
        found = self.ensemble.gathered(lambda outline: outline.folded)
        if len(members) == 1 and isinstance(members[0].content, bytes):
            found.insert(
                0,
                "A single fit carries no uncertainty in its parameters or its present state, so "
                "risks are understated. An ensemble of fits would carry some.",
            )
        return found

    @property
    def notes(self) -> list[str]:
        """Sentences on what was changed or left out, and on how the members differ."""
        return [*self.ensemble.gathered(lambda outline: outline.notes), *self._differences()]

    @property
    def terms(self) -> list[Mapping[str, Any]]:
        """Each set of `Outline.terms` that a member has."""
        each = (member.outline.terms for member in self.ensemble.members)
        return list({json.dumps(terms): terms for terms in each}.values())

    @property
    def about(self) -> dict[str, Any]:
        """What a store keeps for its readers. None of it decides a result."""
        return {
            "origin": self.origin,
            "members": {each.name: each.weight for each in self.ensemble.members},
            "terms": self.terms[:_MOST_STORED],
            **{name: _cut(getattr(self, name)) for name in ("doubts", "limits", "notes")},
        }

    def _differences(self) -> Iterator[str]:
        outlines = [each.outline for each in self.ensemble.members]
        if not self.ensemble.has_one_set_of_data:
            yield "The members' data differ. Each replicate has those of its own member."
        indices = Counter(name for each in outlines for name in each.calendars["indices"])
        for name, count in indices.items():
            if count < len(outlines):
                yield (
                    f"Only {count:,} of the {len(outlines):,} members have the index {name}, so "
                    "no setting can name it."
                )
        for setting, what in {"fishing_rate": "F", "tac_counts": "the TAC"}.items():
            if len({each.terms[setting] for each in outlines}) > 1:
                yield f"The members mean different things by {what}, unless {setting} is set."
        if len({each.sexes for each in outlines}) > 1:
            yield (
                "Some members have one sex and some two, so their spawning biomass may be on "
                "different scales. Go by its ratios to B0 and BMSY."
            )


def stock_of_file(name: str, fit: FitFile, origin: str) -> ImportedStock:
    """With the guard on."""
    if refusals := refusals_of(named(name, fit.draws)):
        raise InputError("\n".join([*refusals, how_to_accept([name])]))
    identity = {"report_sha256": fit.sha256}
    members = fit.draws if len(fit.draws) > 1 else named(name, fit.draws)
    return ImportedStock(name=name, members=members, origin=origin, identity=identity, files=[fit])


def stock_of_histories(name: str, histories: Iterable[GivenHistory], origin: str) -> ImportedStock:
    """Of draws that are in no file."""
    draws, digest = checked_draws(histories, name), hashlib.sha256()
    if refusals := refusals_of(named(name, draws)):
        raise InputError("\n".join(refusals))
    for each in draws:
        digest.update(each.content)  # type: ignore[arg-type]
    identity = {"draws_sha256": digest.hexdigest()}
    return ImportedStock(name=name, members=draws, origin=origin, identity=identity)


def named(name: str, draws: Sequence[Member], weight: float = 1.0) -> list[Member]:
    """The draws of one file, which share its name and its weight."""
    total = sum(each.weight for each in draws)
    return [
        each._replace(
            name=f"{name}, {each.name}" if len(draws) > 1 else name,
            weight=weight * each.weight / total,
        )
        for each in draws
    ]


def refusals_of(members: Iterable[Member]) -> list[str]:
    """The guard's. One draw of a file speaks for its others."""
    refused = [each for each in members if each.outline.refusal and each.weight]
    more = f" ({len(refused) - 1:,} more of its draws are refused too)" * (len(refused) > 1)
    return [f"{each.name}: {each.outline.refusal}{more}" for each in refused[:1]]


def how_to_accept(paths: Sequence[str] = ()) -> str:
    """What follows the guard's refusal, of some paths or of an ensemble's members."""
    table = f"stock = {{ ensemble = {json.dumps(paths, ensure_ascii=False)}, guard = false }}"
    how = f"give {table}" if paths else "put guard = false beside ensemble"
    return f"To accept our figures where they differ, {how}. Results will then carry a warning."


def _cut(sentences: Sequence[str]) -> list[str]:
    more = len(sentences) - _MOST_STORED
    return [*sentences[:_MOST_STORED], *[f"`mse check` shows {more:,} more"] * (more > 0)]
