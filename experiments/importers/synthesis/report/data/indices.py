"""A report's indices, each with what it sees."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from experiments.importers.synthesis.conventions import IndexUnits
from experiments.importers.synthesis.report.data.occasions import Occasion, by_year
from experiments.importers.synthesis.report.data.view import View
from experiments.importers.synthesis.report.sections import Row
from experiments.importers.synthesis.report.structure import Gear
from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.given_history import GivenIndex
from mse.contracts.observations import Index
from mse.errors import InputError
from mse.quotients import ratio

_SPAWNING_BIOMASS, _RECRUITMENT = 30, 33
_OTHER_UNITS = {
    2: "fishing effort",
    31: "recruitment deviations",
    32: "recruitment before density dependence",
    34: "depletion",
    35: "a parameter's deviations",
    36: "recruitment deviations",
}
_NORMAL, _LOGNORMAL_OF_MEAN_ONE = -1, 1
_POWER_LINK, _OFFSET_LINKS = 3, (5, 6)
# Growth or selectivity that varies can put us some way from the report's own figure, but not so.
_FURTHEST_FROM_ITS_OWN = 1.5


def indices_of(
    view: View, gear: Gear, rows: list[Occasion], notes: list[str]
) -> dict[str, GivenIndex]:
    """One series, or one for each season if a year has several values."""
    name, setup = view.names[gear], _setup(view, gear)
    if gear.index_units not in (*IndexUnits, _SPAWNING_BIOMASS, _RECRUITMENT):
        kind = _OTHER_UNITS.get(gear.index_units, f"units {gear.index_units}")
        raise InputError(f"it is an index of {kind}")
    if setup.has("Link") and setup.number("Link") in _OFFSET_LINKS:
        raise InputError("its catchability has an offset")
    power = _power(view, gear, setup)
    rows = _as_abundance(rows, power)
    used = [each for each in rows if each.used]
    positive = [e for e in used if min(map(e.row.number, ("Obs", "Exp", "Vuln_bio"))) > 0]
    if not positive:
        raise InputError("it has no value above zero" if used else "none of it was fitted")
    errors = setup.number("Err_type") if setup.has("Err_type") else 0
    mean_one = errors == _LOGNORMAL_OF_MEAN_ONE and view.report.version >= (3, 30, 23)
    within, found = _super_periods(rows), {}
    for series, own in _by_season(name, positive):
        observed, expected, sd = (
            np.array([each.row.amount(key) for each in own]) for key in ("Obs", "Exp", "SE")
        )
        expected *= [within.get(each.row.line, 1.0) ** power for each in own]
        if errors == _NORMAL:
            sd = np.sqrt(np.log1p((sd / np.maximum(expected, 1e-50)) ** 2))
        if mean_one:
            expected *= np.exp(-(np.minimum(sd, 10) ** 2) / 2)
        years = np.array([each.year for each in own], dtype=np.int64)
        found[series] = GivenIndex(
            observed=Index(years=years, values=observed, cv=sd, cv_is_log_sd=True),
            process=replace(_process(view, gear, own[-1]), power=power),
            expected=expected,
        )
    if len(found) > 1:
        notes.append(f"The index {name} has a series for each season: {', '.join(found)}.")
    if lost := len(used) - sum(len(each.observed.years) for each in found.values()):
        notes.append(
            f"The index {name} leaves out {lost} of its values, as not above zero or not the last "
            "of their season."
        )
    if view.structure.areas > 1 and gear.index_units != _RECRUITMENT:
        year = found[name].observed.years[-1]
        notes.append(f"The index {name} sees the share of each age that its area had in {year}.")
    if errors and not mean_one:
        notes.append(
            f"The errors of the index {name} are lognormal in the future, unlike its fit's."
        )
    return found


def _setup(view: View, gear: Gear) -> Row:
    """Its line of INDEX_1, or an empty one."""
    rows = (
        view.report.table("INDEX_1", "Fleet") if view.report.has_table("INDEX_1", "Fleet") else []
    )
    return next((row for row in rows if row.text("Fleet") == str(gear.number)), Row(0, {}))


def _power(view: View, gear: Gear, setup: Row) -> float:
    """One more than its parameter Q_power."""
    by_link = setup.has("Link") and setup.number("Link") == _POWER_LINK
    if not (by_link or (setup.has("Do_Power") and setup.number("Do_Power"))):
        return 1.0
    label = re.compile(rf"Q_power_(?:\S*\({gear.number}\)(_\S+)?|{gear.number}_[^(]*)")
    rows = view.report.table("PARAMETERS", "Num", "Label")
    own = [row for row in rows if row.has("Value") and label.fullmatch(row.text("Label"))]
    if len(own) != 1:
        raise InputError("the power in its catchability varies in time, or is not in PARAMETERS")
    if not 0 < (power := 1 + own[0].number("Value")) <= 5:
        raise InputError(f"it follows abundance to the power {power:.3g}, and not from 0 to 5")
    return power


def _as_abundance(rows: list[Occasion], power: float) -> list[Occasion]:
    """Some versions print Vuln_bio already raised to the power, so that Exp = Calc_Q × Vuln_bio."""
    if power == 1:
        return rows
    cells = np.array([[e.row.number(key) for key in ("Exp", "Calc_Q", "Vuln_bio")] for e in rows])
    expected, q, printed = np.log(np.maximum(cells, 1e-300)).T
    raised, plain = (np.median(np.abs(expected - q - each * printed)) for each in (1, power))
    if plain <= raised:
        return rows
    values = np.exp(np.minimum(printed / power, 200)) * (cells[:, 2] > 0)
    return [
        each._replace(row=Row(each.row.line, {**each.row.cells, "vuln_bio": str(value)}))
        for each, value in zip(rows, values, strict=True)
    ]


def _super_periods(rows: list[Occasion]) -> dict[int, float]:
    """By line: abundance in the row's own year over that of its whole super-period.

    The expected value is the period's mean, but we take the observation to be of the one year.
    """
    found: dict[int, float] = {}
    period: list[tuple[Occasion, float]] = []
    for each in rows:
        mark = each.row.text(each.cell("SuprPer", "Supr_Per")).lower()
        if mark != "_":
            period.append((each, np.log(max(each.row.number("Vuln_bio"), 1e-50))))
        if mark.startswith("end"):
            whole = fmean(log for _, log in period)
            for used in (member for member, _ in period if member.used):
                own = fmean(log for member, log in period if member.year == used.year)
                found[used.row.line] = float(np.exp(np.clip(own - whole, -20, 20)))
            period = []
    return found


def _by_season(name: str, rows: list[Occasion]) -> Iterator[tuple[str, list[Occasion]]]:
    """The season that runs latest, and then longest, keeps the plain name."""
    groups = {0: by_year(rows)}
    if any(len({each.season for each in year}) > 1 for year in groups[0].values()):
        seasons = sorted({each.season for each in rows})
        groups = {s: by_year([each for each in rows if each.season == s]) for s in seasons}
    main = max(groups, key=lambda season: (max(groups[season]), len(groups[season]), season))
    for season in sorted(groups, key=lambda each: each != main):
        series = name if season == main else f"{name}_season_{season + 1}"
        yield series, [year[-1] for year in groups[season].values()]


def _process(view: View, gear: Gear, last: Occasion) -> IndexProcess:
    """With the gear as it was at the last observation, from which the index carries on."""
    history, own = view.history, last.row.number("Vuln_bio")
    process, units = IndexProcess(catchability=1.0, sd=0.0), _units(view, gear, last)
    if units == _RECRUITMENT:
        if history.ages[0]:
            raise InputError("it counts recruits in the year before they settle")
        recruits = np.ones(history.numbers.shape[1:]) * (history.ages == history.ages[0])
        if not view.now(history.numbers, last.year)[:, 0].any():
            raise InputError(f"there were no recruits in {last.year}")
        return replace(process, selectivity=recruits, in_numbers=True)
    if units == _SPAWNING_BIOMASS:
        areas = [view.present([a], last.year, 0, 0.0) for a in range(view.structure.areas)]
        share = ratio(view.by_sex(areas[gear.area]), view.by_sex(np.sum(areas, axis=0)), 0.0)
        return replace(process, selectivity=share, spawning=True, timing=history.spawning_time)
    seen, in_numbers = view.seen(gear, last, last.year), units == IndexUnits.NUMBERS
    weight = view.now(history.schedules.weight, last.year)
    ours = float((seen.numbers * (1.0 if in_numbers else seen.weight * (weight > 0))).sum())
    if not 1 / _FURTHEST_FROM_ITS_OWN < ours / own < _FURTHEST_FROM_ITS_OWN:
        raise InputError(
            f"in {last.year} its selectivity gives {ours:.4g}, where the report has {own:.4g}"
        )
    # What a fleet of a folded model selects by age also depends on when and where it fished.
    follows = gear in view.structure.fleets and not view.is_folded
    return replace(
        process,
        selectivity=seen.selectivity,
        scaling=None if in_numbers else ratio(seen.weight, weight, 1.0),
        timing=seen.timing,
        as_caught=view.structure.seasons == 1 and _lasts_the_season(view, gear, last),
        in_numbers=in_numbers,
        fleet=view.names[gear] if follows and _keeps_its_gear(view, gear, last.year) else None,
    )


def _units(view: View, gear: Gear, last: Occasion) -> int:
    """3.24 asks for the special kinds by a pattern of selectivity, which it does not report."""
    history, own = view.history, last.row.number("Vuln_bio")
    if view.report.version < (3, 30):
        special = {_RECRUITMENT: view.now(history.numbers, last.year)[:, 0].sum()}
        special[_SPAWNING_BIOMASS] = view.spawning_biomass(gear.area, last.year)
        for units, value in special.items():
            if abs(value / own - 1) < 1e-4:
                return units
    return gear.index_units


def _keeps_its_gear(view: View, gear: Gear, year: int) -> bool:
    """Whether a fleet lands the same ages at the end of the history as it did in a year."""
    schedules, fleet = view.history.schedules, view.structure.fleets.index(gear)
    then, now = (
        view.now(schedules.selectivity, each)[fleet]
        * (1.0 if schedules.landed is None else view.now(schedules.landed, each)[fleet])
        for each in (year, view.last_year)
    )
    return bool(then.any() and np.allclose(then, now, rtol=1e-3, atol=1e-6))


def _lasts_the_season(view: View, gear: Gear, when: Occasion) -> bool:
    """Such an index is reported at mid-season, and its fleet has a timing below zero."""
    if abs(when.elapsed - 0.5) > 1e-3 or not view.report.has_table(
        "DEFINITIONS", "Fleet", "fleet_type"
    ):
        return False
    rows = view.report.table("DEFINITIONS", "Fleet", "fleet_type")
    return any(row.whole("Fleet") == gear.number and row.number("timing") < 0 for row in rows)
