"""A Stock Synthesis data file, up to its age samples and after them."""

from dataclasses import dataclass, field

import numpy as np

from experiments.files.tables.by_age import MAX_AGE
from experiments.importers.admb.series import IndexRow
from experiments.importers.admb.values import Values
from experiments.importers.synthesis.conventions import FleetType, IndexUnits
from experiments.importers.synthesis.inputs.fleets import Fleet, Frame, read_ages
from mse.arrays import Floats

_MOST_FLEETS, _MOST_YEARS, _MOST_BINS = 100, 1000, 1000
_EQUILIBRIUM = -999
_OTHER_FLEETS: dict[int, str] = {
    FleetType.BYCATCH: "bycatch fleets",
    FleetType.PREDATOR: "predators or ignored fleets",
}


@dataclass
class Data:
    """What the control file needs to know, and the observations in the making."""

    frame: Frame
    lengths: Floats = field(default_factory=lambda: np.empty(0))
    """The lower edges of the population's length bins."""
    dirichlet_parameters: int = 0


def read_data(file: Values) -> Data:
    """Raises InputError at the first value that is out of place or asks for too much."""
    first = file.whole("the first year", 1, 9000)
    last = file.whole("the last year", first + 2, first + _MOST_YEARS)
    file.only(1, "the number of seasons", "seasons")
    file.only(12, "the months in a season", "a year of another length")
    file.whole("the number of subseasons", 2, 24)
    file.only(1, "the month of spawning", "spawning after the start of the year")
    sexes = abs(file.code("the number of sexes", 1, 2, -1))
    oldest = file.whole("the oldest age", 1, MAX_AGE)
    file.only(1, "the number of areas", "areas")
    frame = Frame(range(first, last + 1), sexes, oldest, [])
    for _ in range(file.whole("the number of fleets and surveys", 1, _MOST_FLEETS)):
        frame.fleets.append(_fleet(file, frame))
    _catch(file, frame)
    _indices(file, frame)
    file.only(0, "the number of fleets with discards", "discards")
    file.only(0, "the switch for mean body size", "data on mean body size")
    data = Data(frame)
    _lengths(file, data)
    read_ages(file, frame, data.lengths)
    shared = [fleet.ages.dirichlet for fleet in frame.fleets]
    data.dirichlet_parameters = max(data.dirichlet_parameters, *shared)

    file.only(0, "the switch for mean size at age", "data on mean size at age")
    # An environmental series acts only through a parameter, and is refused there.
    if file.whole("the number of environmental variables", 0):
        for _ in file.rows(3, "the year of an environmental value"):
            file.numbers(2, "an environmental variable and its value")
    file.only(0, "the number of size frequency methods", "generalised size compositions")
    file.only(0, "the switch for tags", "tag recaptures")
    file.only(0, "the switch for morphs", "morph compositions")
    file.only(0, "the switch for selectivity data", "data on selectivity")
    file.code("the mark that ends the data file", 999)
    return data


def _fleet(file: Values, frame: Frame) -> Fleet:
    kind = file.code(
        "the kind of fleet", FleetType.FISHERY, FleetType.SURVEY, refused=_OTHER_FLEETS
    )
    fishes = kind == FleetType.FISHERY
    all_year = file.number("the fleet's timing", -1, 1) < 0 and fishes
    file.code("the fleet's area", 1)
    if fishes:
        file.code("the units of catch", 1, refused={2: "catch in numbers"})
    else:
        file.number("the units of catch")
    file.code("the switch for a catch multiplier", 0, refused={1: "a catch multiplier"})
    name = file.word("the fleet's name")
    if any(fleet.name == name for fleet in frame.fleets):
        file.place.fail(f"expected a new name for the fleet, but found {name[:40]!r} again.")
    return Fleet(name, fishes, all_year, catch=np.zeros(len(frame.years)))


def _catch(file: Values, frame: Frame) -> None:
    seen = set()
    for year in file.rows(5, "the year of a catch"):
        if year != _EQUILIBRIUM:
            frame.check_year(file, year, "a catch")
        file.code("the season of a catch", 1)
        fleet = frame.fleets[file.whole("the fleet of a catch", 1, len(frame.fleets)) - 1]
        catch, error = file.number("a catch", 0), file.number("the standard error of a catch", 0)
        if catch > 0 and not fleet.fishes:
            file.place.refuse("catch by a survey")
        if (year, fleet.name) in seen:
            file.place.fail(f"expected one catch by {fleet.name} in {year}, but found a second.")
        seen.add((year, fleet.name))
        if year == _EQUILIBRIUM:
            fleet.earlier_catch, fleet.earlier_catch_sd = catch, error
        elif catch > 0:
            fleet.catch[year - frame.years[0]] = catch
            fleet.catch_sd = max(fleet.catch_sd, error)
    if not any(fleet.catch.any() for fleet in frame.fleets):
        file.place.fail("expected some catch before the end of the list, but found none.")


def _indices(file: Values, frame: Frame) -> None:
    kinds = []
    for number in range(1, len(frame.fleets) + 1):
        file.code("the fleet whose index is described", number)
        units, errors = file.whole("the units of an index", 0), file.whole("its kind of error")
        file.code("whether it has standard errors", 0, 1)
        kinds.append((units, errors, file.place))
    for year in file.rows(5, "the year of an index value"):
        month, number = file.number("the month of an index value"), frame.fleet_number(file)
        if year < 0 or number < 0:
            file.numbers(2, "an index value or its standard error")
            continue
        fleet, (units, errors, place) = frame.fleets[number - 1], kinds[number - 1]
        if units > IndexUnits.BIOMASS:
            place.refuse(f"an index that is not of biomass or numbers (its units are {units})")
        if errors != 0:
            place.refuse(f"an index whose error is not lognormal (its kind is {errors})")
        frame.check_year(file, year, "an index value")
        timing = fleet.timing_of(file, month)
        if fleet.index and timing != fleet.index_timing:
            file.place.refuse("an index whose month varies")
        fleet.index_timing = timing
        fleet.units = "biomass" if units == IndexUnits.BIOMASS else "numbers"
        value, error = file.positive("an index value"), file.positive("its standard error")
        fleet.index.append(IndexRow(year, value, error, file.place))


def _lengths(file: Values, data: Data) -> None:
    """Length samples are refused unless every one is switched off."""
    method = file.code("how length bins are given", 1, 2, 3)
    if method == 2:
        width = file.positive("the width of a length bin")
        least = file.number("the least length", 0)
        most = file.number("the greatest length", least + width, least + _MOST_BINS * width)
        data.lengths = np.arange(least, most + width / 2, width)
    elif method == 3:
        data.lengths = _bins(file)
    refused = {2: "length compositions"}
    if not file.code("the switch for length samples", 0, 1, refused=refused):
        if method == 1:
            file.place.fail("expected length samples, since their bins are the population's.")
        return
    for _ in data.frame.fleets:
        file.numbers(5, "a setting of a fleet's length samples")
        number = file.whole("the number of a Dirichlet parameter", 0, 2 * _MOST_FLEETS)
        data.dirichlet_parameters = max(data.dirichlet_parameters, number)
        file.number("the least sample size", 0)
    bins = _bins(file)
    data.lengths = bins if method == 1 else data.lengths
    width = 6 + data.frame.sexes * len(bins)
    for year in file.rows(width, "the year of a length sample"):
        file.number("the month of a length sample")
        if data.frame.fleet_number(file) > 0 and year > 0:
            file.place.refuse("length compositions")
        file.numbers(width - 3, "a value of a length sample")


def _bins(file: Values) -> Floats:
    bins = file.numbers(file.whole("the number of length bins", 2, _MOST_BINS), "a length", 0)
    if not (np.diff(bins) > 0).all():
        file.place.fail("expected length bins that increase.")
    return bins
