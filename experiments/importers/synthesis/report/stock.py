"""A report's population, with its real indices and the calendar of its age samples."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.files.toml_file import problems_of
from experiments.importers.synthesis.conventions import IndexUnits, Sexes
from experiments.importers.synthesis.report.population import Population
from experiments.importers.synthesis.report.refusals import refuse_what_is_not_modelled
from experiments.importers.synthesis.report.sections import Report, Row
from mse.arrays import Floats
from mse.contracts.fitted_stock import (
    AgeProcess,
    AgeStructuredStock,
    IndexProcess,
    Unpublished,
)
from mse.contracts.observations import AgeSamples, Index, Observations
from mse.errors import InputError
from mse.population.ageing_error import ageing_error
from operating_models.dynamics.age_year import AgeYear
from operating_models.dynamics.replay import replay
from operating_models.dynamics.schedules import past_rates, past_schedules


def read_report(path: Path) -> "ReportStock":
    """The stock of a Report.sso."""
    report = Report(path)
    with problems_of(path):
        refuse_what_is_not_modelled(report)
        return ReportStock(report)


class ReportStock:
    """A report holds one estimate, so every draw is the same stock."""

    def __init__(self, report: Report) -> None:
        population = Population(report)
        stock = population.stock()
        gears = _Gears(report, population, stock)
        indices, ages = gears.indices(), gears.ages()
        for name in [name for name in ages if name not in (*population.fleets.values(), *indices)]:
            _leave_out(f"the ages of {name}, a survey with no index")
            del ages[name]
        self._stock = replace(
            stock,
            indices={name: process for name, (_, process) in indices.items()},
            ages={name: process for name, (_, process) in ages.items()},
        )
        self.unpublished = Unpublished(ages={name: each for name, (each, _) in ages.items()})
        self.observations = Observations(
            years=population.years,
            catch=population.catch,
            fleets=tuple(population.fleets.values()),
            indices={name: index for name, (index, _) in indices.items()},
            biology=stock.biology,
        )

    def draw(self, generator: np.random.Generator, /) -> AgeStructuredStock:
        """The fitted stock."""
        return self._stock


class _Gears:
    """What each fleet and survey observed. Future data are as noisy as its residuals were."""

    def __init__(self, report: Report, population: Population, stock: AgeStructuredStock) -> None:
        self._report, self._population, self._rates = report, population, past_rates(stock)
        self._schedules = past_schedules(stock)
        self._state = replay(stock, self._rates, population.catch)

    def indices(self) -> dict[str, tuple[Index, IndexProcess]]:
        found = {}
        for gear, by_year in self._used("INDEX_2", "Fleet_name", "1").items():
            name = self._gear(gear).text("Fleet_name")
            units = self._gear(gear).number("survey_units")
            rows = [each[-1] for each in by_year.values()]
            observed, expected, sd = (
                np.array([row.number(key) for row in rows]) for key in ("Obs", "Exp", "SE")
            )
            if units not in tuple(IndexUnits) or min(observed.min(), expected.min()) <= 0:
                _leave_out(f"the index {name}, which is not a positive biomass or number")
                continue
            if any(len(each) > 1 for each in by_year.values()):
                _leave_out(f"all but the last value of each year in the index {name}")
            process = IndexProcess(
                catchability=1.0,
                sd=float(np.sqrt(np.mean(np.log(observed / expected) ** 2))),
                selectivity=self._selectivity(gear, weighed=units == IndexUnits.BIOMASS),
                timing=rows[-1].number("Time") % 1,
                in_numbers=units == IndexUnits.NUMBERS,
                fleet=self._population.fleets.get(gear),
            )
            # From our own biomass, so that whatever we see differently makes no jump.
            fleets, row = self._population.fleets.values(), max(by_year) - self._population.years[0]
            seen = AgeYear(
                tuple(fleets), self._schedules, self._rates, self._state, row
            ).surveyed_biomass(process)
            cv = np.sqrt(np.expm1(np.minimum(sd, 10) ** 2))
            found[name] = (
                Index(years=np.array(list(by_year)), values=observed, cv=cv),
                replace(process, catchability=float(expected[-1]) / max(seen, 1e-300)),
            )
        return found

    def ages(self) -> dict[str, tuple[AgeSamples, AgeProcess]]:
        """Samples of one year, such as ages at each length, count as one random sample."""
        found = {}
        for gear, by_year in self._used("FIT_AGE_COMPS", "Fleet_Name", "_").items():
            sizes, effective = (
                np.array([sum(row.amount(key) for row in rows) for rows in by_year.values()])
                for key in ("Nsamp_adj", "effN")
            )
            last = by_year[max(by_year)][-1]
            bins, error = self._ageing(last.text("Ageerr"))
            sexes = self._population.sexes if last.number("Sexes") == Sexes.BOTH_APART else 1
            samples = AgeSamples(
                years=np.array(list(by_year)),
                ages=np.arange(min(bins), max(bins) + 1),
                proportions=np.full((len(sizes), sexes, max(bins) - min(bins) + 1), np.nan),
                sample_sizes=sizes,
            )
            fleet = gear in self._population.fleets
            process = AgeProcess(
                sample_size=float(1 / np.mean(1 / np.clip(effective, 1, 1e6))),
                ageing_error=error,
                selectivity=None if fleet else self._selectivity(gear, weighed=False),
                timing=last.number("Time") % 1,
            )
            found[self._gear(gear).text("Fleet_name")] = samples, process
        return found

    def _used(self, section: str, heading: str, mark: str) -> dict[str, dict[int, list[Row]]]:
        """The rows that were fitted, by gear and year."""
        used: dict[str, dict[int, list[Row]]] = {}
        if section not in self._report or not any(
            words[:2] == ["Fleet", heading] for _, words in self._report.lines(section)
        ):
            return used
        rows = self._report.table(section, "Fleet", heading)
        for row in sorted(rows, key=lambda row: row.number("Time")):
            if row.text("Use") == mark and (year := row.number("Yr")) in self._population.years:
                used.setdefault(row.text("Fleet"), {}).setdefault(int(year), []).append(row)
        return dict(sorted(used.items(), key=lambda item: item[0].zfill(9)))

    def _gear(self, number: str) -> Row:
        if number not in self._population.gears:
            raise InputError(f"there are data of fleet {number}, which DEFINITIONS does not have")
        return self._population.gears[number]

    def _selectivity(self, gear: str, *, weighed: bool) -> Floats:
        """If it is weighed, times the weight of the fish that the gear sees over the stock's."""
        population = self._population
        selectivity, weight = population.factor("Asel2", gear)[-1], population.weight[-1]
        if not weighed:
            return selectivity
        seen = selectivity * population.factor("bodywt", gear)[-1]
        return np.divide(seen, weight, out=np.zeros_like(seen), where=weight > 0)

    def _ageing(self, key: str) -> tuple[list[int], Floats]:
        """The ages of the bins, and the error."""
        oldest, inside = self._population.oldest, False
        stated: dict[str, Floats] = {}
        bins = []
        for line, words in self._report.lines("AGE_AGE_KEY"):
            if words[:1] == ["KEY:"]:
                inside = words[1:] == [key]
            elif inside and words[:1] in (["mean"], ["SD"]):
                cells = {str(age): word for age, word in enumerate(words[1:])}
                stated[words[0]] = Row(line, cells).at_age(oldest)
            elif inside and words and words[0].isdigit():
                bins.append(min(int(words[0]), oldest))
        if len(stated) < 2 or len(set(bins)) < 2:
            raise InputError(f"AGE_AGE_KEY has no whole key {key}")
        return bins, ageing_error(np.arange(oldest + 1), stated["SD"], stated["mean"])


def _leave_out(what: str) -> None:
    warnings.warn(f"Report.sso: the operating model leaves out {what}.", stacklevel=3)
