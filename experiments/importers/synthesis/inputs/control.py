"""A Stock Synthesis control file, joined to its data."""

from typing import Any

import numpy as np

from experiments.importers.admb.parameter_lines import ParameterLine
from experiments.importers.admb.series import age_samples, index_series
from experiments.importers.admb.values import Values
from experiments.importers.synthesis.inputs.biology import read_biology
from experiments.importers.synthesis.inputs.data import Data
from experiments.importers.synthesis.inputs.fleets import Frame
from experiments.importers.synthesis.inputs.parameters import Parameters
from experiments.importers.synthesis.inputs.recruitment import read_recruitment
from experiments.importers.synthesis.inputs.selectivity import read_blocks, read_selectivity
from mse.contracts.observations import Observations

_POPE, _PARAMETERS, _HYBRID, _BY_FLEET = 1, 2, 3, 4
# Up to this standard error, a catch that is fitted is as good as exact.
_EXACT_CATCH = 0.05
_ADD_TO_CV, _TIMES_AGE_SIZE = 1, 5
_INDEX, _AGES, _EARLIER_CATCH = 1, 5, 9
_UNWEIGHTED = {8: "the catch", 10: "the recruitment deviations", 11: "the priors"}
_BALLPARK = 17
_OTHER_LINKS = {
    **dict.fromkeys((2, 4, 5, 6), "catchability that is mirrored or offset"),
    3: "an index that is a power of abundance",
}


def read_control(file: Values, data: Data, last_phase: int) -> tuple[Observations, dict[str, Any]]:
    """Raises InputError at the first value that is out of place or asks for too much."""
    lines, frame = Parameters(file, last_phase), data.frame
    settlement_lines = _structure(file)
    counts = file.numbers(file.whole("the number of patterns of blocks", 0, 1000), "its blocks", 0)
    patterns = [[_block(file) for _ in range(int(count))] for count in counts]
    file.whole("how time-varying parameters are bounded", 1, 3)
    has_block_lines = file.numbers(5, "a switch for reading time-varying parameters", 0, 2)[-1]

    biology, settings = read_biology(lines, data, settlement_lines)
    recruitment, on_curve = read_recruitment(lines, frame.years)
    settings |= recruitment | _fishing(file, frame) | _start(lines, frame, on_curve)
    gears = _catchability(lines, frame)
    curves, blocked = read_selectivity(lines, frame)
    thetas = [lines.long("a Dirichlet parameter") for _ in range(data.dirichlet_parameters)]
    if blocked and not has_block_lines:
        blocked[0].line.place.refuse("blocks whose parameter lines are generated, and not given")
    read_blocks(lines, blocked, patterns, frame.years[-1])
    file.only(0, "the switch for 2D_AR1 selectivity", "semi-parametric selectivity")
    file.only(0, "the switch for tag parameters", "tag recaptures")

    for gear, curve in zip(gears, curves, strict=True):
        gear["selectivity"] = curve
    weights = _adjust_variances(file, frame)
    _emphasise(file, frame, weights, settings, gears)
    if file.whole("the switch for more standard errors", 0, 2):
        while file.number("999, which ends the control file") != 999 or not file.ended:
            pass
    else:
        file.code("the mark that ends the control file", 999)
    _describe_ages(frame, gears, weights, thetas)

    fishing = [fleet for fleet in frame.fleets if fleet.fishes]
    observations = Observations(
        years=np.array(frame.years),
        catch=np.column_stack([fleet.catch for fleet in fishing]),
        fleets=tuple(fleet.name for fleet in fishing),
        indices={f.name: index_series(f.index) for f in frame.fleets if f.index},
        ages={f.name: age_samples(f.ages.rows, f.ages.ages) for f in frame.fleets if f.ages.rows},
        biology=biology,
    )
    return observations, settings | {"gears": _in_use(frame, gears)}


def _structure(file: Values) -> int:
    """Returns how many parameter lines share out the recruits."""
    file.code("the switch for wtatage.ss", 0, refused={1: "empirical weights at age by fleet"})
    file.only(1, "the number of growth patterns", "growth patterns")
    file.only(1, "the number of platoons", "platoons")
    method = file.code("how recruits are shared out", 2, 3, 4)
    file.code("whether the stock-recruit curve is global", 1, 2)
    file.only(1, "the number of settlements", "more than one settlement of recruits")
    file.number("an unused setting of settlement")
    file.code("the growth pattern that settles", 1)
    file.only(1, "the month of settlement", "recruits that settle after the start of the year")
    file.code("the area of settlement", 1)
    file.only(0, "the age at settlement", "recruits that settle after the year of their birth")
    return {2: 3, 3: 1, 4: 0}[method]


def _block(file: Values) -> tuple[int, int]:
    first = file.whole("the first year of a block", 0)
    last = file.whole("the last year of a block")
    # These two codes run a block on to the end.
    return first, 9999 if last in (-1, -2) else int(file.check(last, "a block's last year", first))


def _fishing(file: Values, frame: Frame) -> dict[str, Any]:
    file.numbers(2, "the ballpark F or its year")
    method = file.code("the method for F", _POPE, _PARAMETERS, _HYBRID, _BY_FLEET)
    if method == _POPE:
        highest = min(file.number("the highest exploitation rate", 0.01, 1), 0.99)
        return {"catch_equation": "pope", "max_exploitation_rate": highest}
    file.positive("the highest F")
    as_parameters = frame.fleets if method == _PARAMETERS else []
    if method == _PARAMETERS:
        file.numbers(2, "the starting F or its phase")
        file.only(0, "the number of Fs that are given", "fishing mortalities that are given")
    if method == _BY_FLEET:
        for number in file.rows(3, "a fleet whose F is described"):
            fleet = frame.fleets[int(file.check(number, "a fleet", 1, len(frame.fleets))) - 1]
            file.number("the starting F")
            as_parameters += [fleet] * (file.whole("the phase of F") != 99)
    if method != _PARAMETERS:
        file.whole("the number of steps that tune F", 0)
    for fleet in as_parameters:
        if fleet.catch_sd > _EXACT_CATCH:
            file.place.refuse(f"error in the catch: that of {fleet.name} has {fleet.catch_sd:g}")
    return {}


def _start(lines: Parameters, frame: Frame, on_curve: bool) -> dict[str, Any]:
    start: dict[str, Any] = {}
    for fleet in frame.fleets:
        if fleet.earlier_catch:
            line = lines.short(f"the initial F of {fleet.name}")
            if start:
                line.place.refuse("fishing before the first year by more than one fleet")
            start = {
                "fleet": fleet.name,
                "f": line.setting(0, 3, open_ends=False),
                "recruitment": None if on_curve else 1.0,
            }
            if fleet.earlier_catch_sd > 0:
                start |= {"catch": fleet.earlier_catch, "catch_sd": fleet.earlier_catch_sd}
    return {"start": start} if start else {}


def _catchability(lines: Parameters, frame: Frame) -> list[dict[str, Any]]:
    """The beginning of each fleet's settings."""
    file = lines.file
    described: dict[int, tuple[int, int]] = {}
    for number in file.rows(6, "a fleet whose catchability is described"):
        file.check(number, "the next fleet", max(described, default=0) + 1, len(frame.fleets))
        file.code("the link of an index", 1, refused=_OTHER_LINKS)
        file.number("the link's information")
        extra = file.code("the switch for an extra SD", 0, 1)
        file.code("the switch for bias in q", 0, refused={1: "a bias correction of catchability"})
        described[number] = extra, file.code("whether q floats", 0, 1)
    gears: list[dict[str, Any]] = []
    for number, fleet in enumerate(frame.fleets, start=1):
        gears.append({"timing": fleet.index_timing, "units": fleet.units})
        if number not in described and fleet.index:
            file.place.fail(f"expected a line for the catchability of {fleet.name} in this list.")
    for number, (extra, floats) in described.items():
        line = lines.long(f"ln q of {frame.fleets[number - 1].name}")
        if floats and line.prior:
            line.place.refuse("a prior on a catchability that floats")
        gears[number - 1]["log_q"] = None if floats else line.log_q()
        if extra:
            added = lines.long("an index's extra SD").setting(0, 5, open_ends=False)
            gears[number - 1]["extra_sd"] = added
    return gears


def _adjust_variances(file: Values, frame: Frame) -> list[float]:
    """Adds to the indices' errors, and returns each fleet's factor on its sample sizes."""
    weights = [1.0] * len(frame.fleets)
    for kind in file.rows(3, "the kind of a variance adjustment"):
        file.check(kind, "the kind of a variance adjustment", 1, 7)
        number = file.whole("the fleet of a variance adjustment", 1, len(frame.fleets)) - 1
        fleet, value = frame.fleets[number], file.number("a variance adjustment")
        if kind == _ADD_TO_CV:
            fleet.index = [row._replace(cv=row.cv + value) for row in fleet.index]
            file.check(min((row.cv for row in fleet.index), default=1), "an adjusted error", 1e-6)
        elif kind == _TIMES_AGE_SIZE:
            weights[number] = file.check(value, "a factor on sample sizes", 1e-12)
    for fleet, weight in zip(frame.fleets, weights, strict=True):
        least = fleet.ages.least_size / weight
        fleet.ages.rows = [row._replace(size=max(row.size, least)) for row in fleet.ages.rows]
    return weights


def _emphasise(
    file: Values,
    frame: Frame,
    weights: list[float],
    settings: dict[str, Any],
    gears: list[dict[str, Any]],
) -> None:
    """Apply the lambdas as they stand in the last phase. Those of data that we refuse are idle."""
    last_phase = file.whole("the last phase of the lambdas", 1)
    sds = [settings["recruitment_sd"], *(gear.get("extra_sd") for gear in gears)]
    if not file.code("the SD offset", 0, 1) and any(isinstance(sd, dict) for sd in sds):
        file.place.refuse("an estimated SD whose logarithm is left out of the likelihood")
    changes = []
    for part in file.rows(5, "the part of the likelihood that a lambda weights"):
        file.check(part, "the part of the likelihood that a lambda weights", 1, 18)
        number, phase = file.whole("the fleet of a lambda"), file.whole("the phase of a lambda")
        if part in (_INDEX, _AGES, _EARLIER_CATCH):
            file.check(number, "the fleet of a lambda", 1, len(frame.fleets))
        value, _ = file.number("a lambda", 0), file.number("the size method of a lambda")
        if phase <= last_phase:
            changes.append((phase, part, number, value, file.place))
    changes.sort(key=lambda change: change[0])
    final = {(part, number): (value, place) for _, part, number, value, place in changes}
    start = settings.get("start", {})
    for (part, number), (value, place) in final.items():
        if part == _AGES:
            weights[number - 1] *= value
            if value not in (0, 1) and frame.fleets[number - 1].ages.dirichlet:
                place.refuse("a lambda on a Dirichlet-multinomial likelihood")
        elif part == _INDEX and value != 1:
            fleet = frame.fleets[number - 1]
            if value and gears[number - 1].get("extra_sd"):
                place.refuse("a lambda on an index that has an extra SD")
            fleet.index = [r._replace(cv=r.cv / value**0.5) for r in fleet.index if value]
        elif part == _EARLIER_CATCH and start.get("fleet") == frame.fleets[number - 1].name:
            if value and "catch" in start:
                start["catch_sd"] /= value**0.5
            else:
                start["catch"] = None
        elif (part in _UNWEIGHTED and value != 1) or (part == _BALLPARK and value):
            place.refuse(f"a lambda on {_UNWEIGHTED.get(part, 'the ballpark F')}")


def _describe_ages(
    frame: Frame, gears: list[dict[str, Any]], weights: list[float], thetas: list[ParameterLine]
) -> None:
    taken = set()
    for fleet, gear, weight in zip(frame.fleets, gears, weights, strict=True):
        sampling = fleet.ages
        if not sampling.rows:
            continue
        gear["ages"] = sampling.settings | {"likelihood": "multinomial", "weight": weight}
        if fleet.index and sampling.settings["timing"] is None and gear["timing"] is not None:
            sampling.rows[0].place.refuse("ages of the whole catch beside an index of one month")
        if sampling.dirichlet:
            line = thetas[sampling.dirichlet - 1]
            if line.estimated and sampling.dirichlet in taken:
                line.place.refuse("a Dirichlet parameter that fleets share")
            taken.add(sampling.dirichlet)
            gear["ages"]["likelihood"] = "dirichlet_multinomial"
            gear["ages"]["log_theta"] = line.setting(-30, 30)


def _in_use(frame: Frame, gears: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """A survey with no data has no part in the model, but may hand its curve to a mirror."""
    by_name = {fleet.name: gear for fleet, gear in zip(frame.fleets, gears, strict=True)}
    used = [fleet.name for fleet in frame.fleets if fleet.fishes or fleet.index or fleet.ages.rows]
    for name in used:
        while isinstance(owner := by_name[name]["selectivity"], str) and owner not in used:
            by_name[name]["selectivity"] = by_name[owner]["selectivity"]
            by_name[owner]["selectivity"] = name
    return {name: by_name[name] for name in used}
