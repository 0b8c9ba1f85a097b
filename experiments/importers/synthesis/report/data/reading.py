"""A report's data, added to its history. What cannot be taken is left out, with a note."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from experiments.importers.synthesis.report.data.indices import indices_of
from experiments.importers.synthesis.report.data.lengths import stock_lengths
from experiments.importers.synthesis.report.data.occasions import Occasion, occasions
from experiments.importers.synthesis.report.data.samples import (
    DISCARDS,
    LANDINGS,
    WHOLE_CATCH,
    ages_of,
    by_part,
    lengths_of,
)
from experiments.importers.synthesis.report.data.view import View
from experiments.importers.synthesis.report.sections import Report
from experiments.importers.synthesis.report.structure import Gear, Structure
from mse.contracts.fitted_stock import AgeProcess, LengthProcess
from mse.contracts.given_history import GivenHistory, GivenIndex
from mse.contracts.observations import AgeSamples, LengthSamples
from mse.errors import InputError

_NOT_SIMULATED = {
    "FIT_SIZE_COMPS": "size frequencies",
    "MEAN_BODY_WT_OUTPUT": "mean weights",
    "TAG_Recapture": "tags",
}


def with_data(history: GivenHistory, report: Report, structure: Structure) -> GivenHistory:
    """With its indices, its lengths, and the calendars of its samples."""
    reader = _Reader(View(report, structure, history))
    indices, lengths = reader.indices(), None
    ages, length_samples = reader.ages({*history.fleets, *indices}), {}
    sampled = reader.table("FIT_LEN_COMPS", "the length samples")
    # Beside empirical weights, a growth curve that no lengths were fitted to means nothing.
    with reader.or_left_out("the lengths"):
        if sampled and not reader.view.tables.has_lengths:
            raise InputError("the report has no AGE_LENGTH_KEY or no LEN_SELEX")
        if reader.view.tables.has_lengths and (
            sampled or not reader.view.tables.has_empirical_weights
        ):
            lengths = stock_lengths(reader.view)
            length_samples = reader.lengths(sampled)
    reader.note_the_rest()
    return replace(
        history,
        indices=indices,
        age_samples=ages,
        lengths=lengths,
        length_samples=length_samples,
        notes=(*history.notes, *reader.notes),
    )


class _Reader:
    def __init__(self, view: View) -> None:
        self.view = view
        self.notes: list[str] = []

    @contextmanager
    def or_left_out(self, what: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._leave_out(what, str(error))

    def table(self, section: str, what: str) -> dict[Gear, list[Occasion]]:
        with self.or_left_out(what):
            return occasions(self.view.report, self.view.structure, section)
        return {}

    def indices(self) -> dict[str, GivenIndex]:
        found: dict[str, GivenIndex] = {}
        by_gear = self.table("INDEX_2", "the indices")
        self._note_a_likely_peel([each for rows in by_gear.values() for each in rows])
        for gear, rows in by_gear.items():
            with self.or_left_out(f"the index {self.view.names[gear]}"):
                found |= indices_of(self.view, gear, rows, self.notes)
        return found

    def ages(self, known: set[str]) -> dict[str, tuple[AgeSamples, AgeProcess]]:
        found = {}
        for gear, rows in self.table("FIT_AGE_COMPS", "the age samples").items():
            with self.or_left_out(f"the ages of {(name := self.view.names[gear])}"):
                parts = by_part(self.view, gear, rows)
                if parts and name not in known:
                    raise InputError("it is a survey with no index")
                if DISCARDS in parts:
                    self._leave_out(f"the ages of the discards of {name}", "only landings are aged")
                if years := {**parts.get(WHOLE_CATCH, {}), **parts.get(LANDINGS, {})}:
                    found[name] = ages_of(self.view, gear, dict(sorted(years.items())))
                if WHOLE_CATCH in parts:
                    self.notes.append(f"The ages of {name} are of its landings, not all its catch.")
        return found

    def lengths(
        self, sampled: dict[Gear, list[Occasion]]
    ) -> dict[str, tuple[LengthSamples, LengthProcess]]:
        found = {}
        for gear, rows in sampled.items():
            name = self.view.names[gear]
            for part, years in sorted(by_part(self.view, gear, rows).items(), reverse=True):
                if part == WHOLE_CATCH:
                    why = "landings and discards are sampled apart"
                    self._leave_out(f"the lengths of the whole catch of {name}", why)
                    continue
                series = f"{name}_discards" if part == DISCARDS else name
                with self.or_left_out(f"the lengths of {series}"):
                    found[series] = lengths_of(self.view, gear, years, discards=part == DISCARDS)
        return found

    def note_the_rest(self) -> None:
        report = self.view.report
        if kinds := [
            kind
            for section, kind in _NOT_SIMULATED.items()
            if section in report
            and any(
                words and words[0].isdecimal() and len(words) > 8
                for _, words in report.lines(section)
            )
        ]:
            self._leave_out(f"its {' and '.join(kinds)}", "such data are not simulated")

    def _note_a_likely_peel(self, values: list[Occasion]) -> None:
        """A report that states its retrospective year has been refused if it is a peel."""
        last = max((each.year for each in values if each.used), default=self.view.last_year)
        unfitted = any(last < each.year <= self.view.last_year for each in values)
        if unfitted and "\nRetro_year:" not in self.view.report.text("DEFINITIONS")[1]:
            self.notes.append(
                f"No index value after {last} was fitted. This may be a retrospective peel, which "
                "this version does not mark, and whose last years rest on no data."
            )

    def _leave_out(self, what: str, why: str) -> None:
        self.notes.append(f"The operating model leaves out {what}: {why.rstrip('.')}.")
