"""The calendars of a report's age and length samples, whose values each replicate simulates."""

from typing import Any

import numpy as np

from experiments.importers.synthesis.conventions import Sexes
from experiments.importers.synthesis.report.data.lengths import discarded_at_length, lengths_in
from experiments.importers.synthesis.report.data.occasions import Occasion, by_year
from experiments.importers.synthesis.report.data.view import View
from experiments.importers.synthesis.report.sections import Row, number
from experiments.importers.synthesis.report.structure import Gear
from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess, LengthProcess
from mse.contracts.observations import AgeSamples, LengthSamples
from mse.errors import InputError
from mse.population.ageing_error import ageing_error

WHOLE_CATCH, DISCARDS, LANDINGS = 0, 1, 2
Years = dict[int, list[Occasion]]


def by_part(view: View, gear: Gear, rows: list[Occasion]) -> dict[int, Years]:
    """The samples that were fitted. Where nothing is sorted out, all count as landings."""
    fleets, landed = view.structure.fleets, view.history.schedules.landed
    share = np.ones(1) if landed is None or gear not in fleets else landed[:, fleets.index(gear)]
    sorts = share.any() and share.min() < 1 - 1e-4
    parts: dict[int, list[Occasion]] = {}
    for each in rows:
        if each.used:
            part = each.row.whole(each.cell("Part", "Mkt"))
            parts.setdefault(part if sorts or part == DISCARDS else LANDINGS, []).append(each)
    return {part: by_year(each) for part, each in parts.items()}


def ages_of(view: View, gear: Gear, years: Years) -> tuple[AgeSamples, AgeProcess]:
    """Samples of one year, such as ages at each length, count as one random sample."""
    first, last, error = _ageing(view, years[max(years)][-1].row.text("Ageerr"))
    samples = AgeSamples(
        ages=np.arange(first, last + 1), **_calendar(view, years, last - first + 1)
    )
    return samples, AgeProcess(ageing_error=error, **_process(view, gear, years))


def lengths_of(
    view: View, gear: Gear, years: Years, *, discards: bool
) -> tuple[LengthSamples, LengthProcess]:
    """In the bins of the data, with the gear of the last year and the seasons last sampled."""
    fleet, bins = view.names[gear] if discards else None, _data_bins(view)
    at_length = (
        discarded_at_length(view, gear) if discards else view.kept_at_length(gear, view.last_year)
    )
    landed = view.history.schedules.landed
    if discards and (
        gear not in view.structure.fleets
        or landed is None
        or landed[:, view.structure.fleets.index(gear)].min() >= 1
    ):
        at_length = None
    if at_length is None:
        raise InputError("none of its discards die")
    times = [(each.season, each.elapsed) for each in years[max(years)]]
    at_age = lengths_in(view, [gear.area], sorted(set(times)), at_length)
    return (
        LengthSamples(bins=bins, discards_of=fleet, **_calendar(view, years, len(bins))),
        LengthProcess(discards_of=fleet, at_age=at_age, **_process(view, gear, years)),
    )


def _calendar(view: View, years: Years, cells: int) -> dict[str, Any]:
    sexed = {each.row.number(each.cell("Sexes", "Gender")) for each in years[max(years)]}
    apart = Sexes.BOTH_APART in sexed or {Sexes.FEMALES, Sexes.MALES} <= sexed
    return {
        "years": np.array(list(years), dtype=np.int64),
        "proportions": np.full((len(years), view.structure.sexes if apart else 1, cells), np.nan),
        "sample_sizes": _summed(years, "Nsamp_adj", "Nsamp"),
    }


def _process(view: View, gear: Gear, years: Years) -> dict[str, Any]:
    """As noisy as the residuals were: the harmonic mean of the effective sample sizes."""
    size = float(1 / np.mean(1 / np.clip(_summed(years, "effN"), 1, 1e6)))
    if gear in view.structure.fleets:
        return {"sample_size": size}
    seen = view.seen(gear, years[max(years)][-1], view.last_year)
    return {"sample_size": size, "selectivity": seen.selectivity, "timing": seen.timing}


def _summed(years: Years, *headings: str) -> Floats:
    return np.array(
        [sum(abs(e.row.number(e.cell(*headings))) for e in rows) for rows in years.values()]
    )


def _ageing(view: View, key: str) -> tuple[int, int, Floats]:
    """The first and the last age of the bins, and the error. The first holds all younger fish."""
    ages, inside = view.history.ages, False
    stated: dict[str, Floats] = {}
    bins = set()
    for line, words in view.report.lines("AGE_AGE_KEY"):
        if words[:1] == ["KEY:"]:
            inside = words[1:] == [key]
        elif inside and words[:1] in (["mean"], ["SD"]):
            cells = {str(age): word for age, word in enumerate(words[1:])}
            stated[words[0]] = Row(line, cells).at_age(view.structure.oldest)[ages]
        elif inside and words and words[0][0].isdigit():
            bins.add(int(np.clip(number(words[0], line, "an age"), ages[0], ages[-1])))
    if len(stated) < 2 or len(bins) < 2:
        raise InputError(f"AGE_AGE_KEY has no whole key {key[:30]}")
    return min(bins), max(bins), ageing_error(ages, stated["SD"], stated["mean"], min(bins))


def _data_bins(view: View) -> Floats:
    """The population's, if the report does not list them."""
    for line, words in view.report.lines("OVERALL_COMPS") if "OVERALL_COMPS" in view.report else ():
        if "len_bins" in words:
            listed = words[words.index("len_bins") + 1 :]
            bins = np.array([number(each, line, "a length") for each in listed])
            if len(bins) > 1 and (np.diff(bins) > 0).all():
                return bins
    return view.tables.bins
