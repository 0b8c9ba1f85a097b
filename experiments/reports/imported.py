"""A stock from other programs' fits, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from experiments.reports.tables.text import number
from experiments.stocks.imported.member import Member
from experiments.stocks.imported.stock import ImportedStock
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.errors import NoReferencePointError
from operating_models.given.guard import steady_of
from operating_models.sampling_plans import Plan

_MEMBERS_SHOWN = 12
_MEMBERS_SOLVED = 25
_YEARS_AHEAD = 500
_COUNTED = {
    "landings": "landings, and not discards",
    "dead_catch": "landings and dead discards",
    "with_bycatch": "all dead catch, with that of bycatch fleets",
}


def imported_lines(stock: ImportedStock) -> Iterator[str]:
    """What it is and how well we match it; what its terms mean; and what was lost."""
    members = stock.ensemble.members
    yield f"  It is {stock.origin}."
    if len(members) > 1:
        yield from _members(members)
    yield from _comparisons(members)
    yield from _reference_points(members)
    yield from (f"  {sentence}" for sentence in terms_of(stock))
    yield from _series(stock)
    yield from (f"  Note: {sentence}" for sentence in (*stock.limits, *stock.notes))


def meanings(terms: Sequence[Mapping[str, Any]], model: Mapping[str, Any]) -> list[str]:
    """Sentences on a stock's terms, under the settings of a described operating model."""
    stated = {name: value for name, value in model.items() if value}
    said = [list(_meanings({**each, **stated})) for each in terms]
    return [
        sentence if all(sentence in each for each in said) else f"In some members: {sentence}"
        for alike in zip(*said, strict=True)
        for sentence in dict.fromkeys(alike)
    ]


def terms_of(stock: object) -> list[str]:
    """The `meanings` of a stock as it stands; none for one of our own."""
    return meanings(stock.terms, {}) if isinstance(stock, ImportedStock) else []


def overrides(terms: Sequence[Mapping[str, Any]], model: Mapping[str, Any]) -> list[str]:
    """Those of `meanings` that the operating model alters."""
    return [each for each in meanings(terms, model) if each not in meanings(terms, {})]


def _meanings(terms: Mapping[str, Any]) -> Iterator[str]:
    follows = terms.get("future") != "last_year"
    future = (
        "follows the assessment's own forecast settings"
        if follows and terms["has_future"]
        else "keeps the last year's rates and shares of F"
    )
    altered = ("weight_years", "resampled_years", "allocation", "bycatch")
    but = ", ".join(name for name in altered if _is_set(terms.get(name)))
    yield f"The future {future}{f', except as set by {but}' if but else ''}."
    if span := terms.get("reference_years"):
        yield f"Reference points are at the mean rates of {span[0]} to {span[1]}."
    elif follows and terms["has_benchmark"]:
        yield "Reference points are at the assessment's own benchmark settings."
    else:
        yield "Reference points are at the rates of the future."
    rate = terms["fishing_rate"]
    name = "exploitation rate" if terms["catch_equation"] == "pope" else "fishing mortality"
    if isinstance(rate, str):
        which = "of the age and sex that is fished hardest"
        yield f"F is the {name} {which if rate == 'apical' else 'of each fleet, added up'}."
    else:
        yield f"F is the mean {name} of ages {rate[0]} to {rate[1]}."
    yield f"The TAC, catch and MSY count {_COUNTED[terms['tac_counts']]}, in tonnes."
    when = f"{terms['spawning_time']:.0%} of the way through the year" * bool(
        terms["spawning_time"]
    )
    if shares := terms.get("m_before_spawning"):
        of_m = " to ".join(dict.fromkeys(f"{each:.0%}" for each in shares))
        when = f"after {of_m} of the year's M and {terms['spawning_time']:.0%} of its F"
    late = f" They are measured {when}, but our estimators measure them at its start."
    yield (
        "Spawning biomass, B0 and BMSY are on the assessment's own scale, which may count both "
        f"sexes, or eggs.{late if when else ''}"
    )


def _is_set(setting: Any) -> bool:
    if isinstance(setting, Mapping):
        return any(each is not None for each in setting.values())
    return bool(setting)


def _members(members: Sequence[Member]) -> Iterator[str]:
    total = sum(each.weight for each in members)
    yield "  Members, with the share of replicates that each can expect:"
    for each in members[:_MEMBERS_SHOWN]:
        yield f"    {100 * each.weight / total:5.3g}%  {each.name}"
    if rest := members[_MEMBERS_SHOWN:]:
        yield f"    {100 * sum(each.weight for each in rest) / total:5.3g}%  {len(rest):,} more"


def _comparisons(members: Sequence[Member]) -> Iterator[str]:
    def miss(member: Member) -> float:
        return max(abs(_difference(*row[1:])) for row in member.outline.comparisons)

    compared = [each for each in members if each.outline.comparisons]
    if not compared:
        return
    worst = max(compared, key=miss)
    which = f", in the member that we match least well, {worst.name}" if members[1:] else ""
    yield f"  Our figures beside the assessment's{which}:"
    rows = [("", "ours", "its own", "difference")] + [
        (name, number(ours, 5), number(own, 5), f"{round(_difference(ours, own), 4) + 0:+.2%}")
        for name, ours, own in worst.outline.comparisons
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        yield "    " + "  ".join([name.ljust(widths[0]), *figures])


def _reference_points(members: Sequence[Member]) -> Iterator[str]:
    """Of some members evenly spaced, since each must be unpacked."""
    places = np.linspace(0, len(members) - 1, min(len(members), _MEMBERS_SOLVED)).round()
    rows = []
    for place in places.astype(int):
        drawn = members[place].stock.draw(np.random.default_rng(0))
        assert isinstance(drawn, AgeStructuredStock)
        try:
            b0, bmsy, fmsy, msy, _ = steady_of(drawn).reference_points(0.0)
        except NoReferencePointError as error:
            yield f"  {members[place].name} has no reference points: {error}."
        else:
            rows.append((b0, bmsy, msy, fmsy, drawn.history.spawning_biomass[-1] / b0))
    if not rows:
        return
    some = "" if len(rows) == len(members) else f"{len(rows)} of "
    yield f"  Reference points{f', over {some}the {len(members):,} members' * bool(members[1:])}:"
    names = "B0", "BMSY", "MSY", "FMSY", f"B/B0 in {members[0].outline.years[1]}"
    for name, values in zip(names, zip(*rows, strict=True), strict=True):
        ends = dict.fromkeys(number(each) for each in (min(values), max(values)))
        yield f"    {name:{len(names[-1])}}  {' to '.join(ends)}"


def _difference(ours: float, own: float) -> float:
    return ours / own - 1 if own else float(ours != 0)


def _series(stock: ImportedStock) -> Iterator[str]:
    names = [*stock.observations.indices, *stock.ensemble.unpublished.indices]
    if not names:
        yield "  It has no index that a rule can name. An operating model's `indices` adds one."
        return
    yield "  Indices that a rule can follow, as its `series`:"
    first, forms = stock.observations.advice_year, stock.ensemble.one_of_each_form()
    for name in names:
        calendars = (each.outline.calendars["indices"][name] for each in forms)
        fates = dict.fromkeys(_fate(years, first) for years in calendars)
        yield f"    {name}: {'; in other members it '.join(fates)}"


def _fate(observed: Sequence[int], first: int) -> str:
    years = Plan().calendar(observed, range(first, first + _YEARS_AHEAD))
    if len(years) < 2:
        return f"ended in {observed[-1]}, and is taken up again only for a rule that follows it"
    gap = years[1] - years[0]
    return f"carries on in {years[0]}, and then every {f'{gap} years' if gap > 1 else 'year'}"
