"""The lengths of a report's fish in its last year, and of those that each gear takes."""

from collections.abc import Sequence

import numpy as np

from experiments.importers.synthesis.report.data.view import View
from experiments.importers.synthesis.report.structure import Gear
from mse.arrays import Floats
from mse.population.lengths import Lengths
from mse.quotients import ratio


def stock_lengths(view: View) -> Lengths:
    """At mid-year. Gears that take all lengths alike are not listed."""
    durations = view.structure.durations
    ends = durations.cumsum() / durations.sum()
    season = int(np.searchsorted(ends, 0.5 + 1e-6))
    elapsed = 1 - (ends[season] - 0.5) * durations.sum() / durations[season]
    areas, alike = [*range(view.structure.areas)], np.ones((2, 1))
    sexes = view.structure.sexes
    kept = {
        name: view.kept_at_length(gear, view.last_year)
        for gear, name in view.names.items()
        if view.tables.by_length("Lsel", gear, view.last_year) is not None
    }
    discarded = {view.names[g]: discarded_at_length(view, g) for g in view.structure.fleets}
    return Lengths(
        bins=view.tables.bins,
        at_age=lengths_in(view, areas, [(season, max(float(elapsed), 0.0))], alike),
        gears={name: each[:sexes] for name, each in kept.items() if np.ptp(each, axis=1).any()},
        discards={name: each[:sexes] for name, each in discarded.items() if each is not None},
    )


def lengths_in(
    view: View, areas: list[int], times: Sequence[tuple[int, float]], gear: Floats
) -> Floats:
    """[sex, age, bin] of what a gear, [sex, bin], takes at some times: a season and a fraction."""
    keys = [view.tables.lengths(*time) for time in times]
    present = [view.present(areas, view.last_year, *time)[..., None] for time in times]
    taken = view.by_sex(np.sum(np.multiply(present, keys), axis=0) * view.by_morph(gear))
    # An age of which none is taken keeps its own lengths, and one yet to be born is the shortest.
    shares: Floats = np.eye(1, len(view.tables.bins))[0]
    for each in view.by_sex(np.sum(keys, axis=0)), taken:
        shares = ratio(each, each.sum(axis=2, keepdims=True), shares)
    return shares


def discarded_at_length(view: View, gear: Gear) -> Floats | None:
    """[sex, bin], of the discards that die; None if it has none."""
    tables, year = view.tables, view.last_year
    if tables.by_age("Aret", gear, year) is not None:
        return tables.by_length("Lsel", gear, year)
    dead, kept = (tables.by_length(factor, gear, year) for factor in ("Dead", "Keep"))
    if dead is None or kept is None or not (dead > kept).any():
        return None
    return np.maximum(dead - kept, 0.0)
