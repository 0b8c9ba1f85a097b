"""The indices and age samples of an ASAP fit."""

from dataclasses import replace

import numpy as np

from experiments.importers.asap.output import Output
from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeProcess, IndexProcess
from mse.contracts.given_history import GivenIndex
from mse.contracts.observations import AgeSamples, Index
from mse.errors import InputError

_BIOMASS, _NUMBERS = 1, 2
_THROUGH_THE_YEAR = -1
_RECENT_SAMPLES = 5


class Surveys:
    """An index keeps the number that it has in ASAP's input, where some may be switched off."""

    def __init__(self, output: Output, fleets: tuple[str, ...]) -> None:
        self._output, self._fleets = output, fleets
        self.indices: dict[str, GivenIndex] = {}
        self.age_samples: dict[str, tuple[AgeSamples, AgeProcess]] = {}
        self.notes: list[str] = []
        for fleet in range(len(fleets)):
            self._add_catch_samples(fleet)
        available = output.whole("parms$navailindices", output.indices, 1000)
        flags = output.wholes("initial.guesses$index.use.flag", available, 0, 1)
        used = [f"index_{n}" for n, flag in enumerate(flags, 1) if flag]
        if len(used) != output.indices:
            raise InputError(f"index.use.flag has {len(used)} in use; expected {output.indices}.")
        if off := [f"index_{n}" for n, flag in enumerate(flags, 1) if not flag]:
            self.notes.append(f"Switched off in ASAP, and not in its output: {', '.join(off)}.")
        for place, name in enumerate(used):
            self._add_index(place, name)
        sizes, discards = (
            output.array(path, len(fleets), len(output.years), low=None)
            for path in ("fleet.discard.Neff.init", "discard.obs")
        )
        if ((sizes > 0) & (discards > 1e-9)).any():
            self.notes.append("The age samples of discards are left out.")

    def _setting(self, name: str, place: int, low: int, high: int) -> int:
        return self._output.wholes(f"control.parms${name}", self._output.indices, low, high)[place]

    def _add_catch_samples(self, fleet: int) -> None:
        output, oldest = self._output, len(self._output.ages)
        first = output.wholes("fleet.sel.start.age", output.fleets, 1, oldest)[fleet]
        last = output.wholes("fleet.sel.end.age", output.fleets, 1, oldest)[fleet]
        ages = _span(self._fleets[fleet], first, last)
        observed = output.of_fleet("catch.comp.mats$catch.fleet{}.ob", fleet, len(ages))
        sizes = self._sizes("fleet.catch.Neff", output.fleets, fleet)
        self._add_samples(self._fleets[fleet], ages, observed, sizes, AgeProcess())
        if len(ages) < oldest:
            self.notes.append(
                f"ASAP counts the catch of {self._fleets[fleet]} at ages {first} to {last} alone. "
                "Here all that it kills is catch, and its samples' last age holds any older fish."
            )

    def _add_index(self, place: int, name: str) -> None:
        output, key = self._output, f"ind{place + 1:02}"
        count = output.wholes("index.nobs", output.indices, 0, len(output.years))[place]
        if not count:
            self.notes.append(f"{name} has no values, and is left out.")
            return
        years = np.array(output.wholes(f"index.year${key}", count, *output.years[[0, -1]]))
        if (np.diff(years) <= 0).any():
            raise InputError(f"index.year${key} must rise from each year to the next.")
        values, expected, cv = (
            output.array(f"index.{part}${key}", count, low=1e-300) for part in ("obs", "pred", "cv")
        )
        first, last = (
            self._setting(f"index.sel.{end}.age", place, 1, len(output.ages))
            for end in ("start", "end")
        )
        ages = _span(name, first, last)
        selectivity, fleet = self._selectivity(place, ages)
        timing, as_caught = self._timing(place, name)
        in_numbers = self._setting("index.units.aggregate", place, _BIOMASS, _NUMBERS) == _NUMBERS
        seen = selectivity
        if not in_numbers:  # The truth weighs what an index sees as it is at the start of the year.
            own, stock = (output.at_age(f"WAA.mats${n}") for n in (f"index.WAA.{key}", "WAA.jan1"))
            seen = selectivity * own[-1] / np.where(stock[-1] > 0, stock[-1], np.inf)
        process = IndexProcess(
            catchability=1.0,
            sd=0.0,
            selectivity=seen,
            timing=timing,
            as_caught=as_caught,
            in_numbers=in_numbers,
            fleet=fleet,
        )
        observed = Index(years=years, values=values, cv=cv)
        self.indices[name] = GivenIndex(observed=observed, process=process, expected=expected)
        if not output.array("control.parms$lambda.ind", output.indices)[place]:
            self.notes.append(f"{name} has a lambda of 0, so ASAP did not fit it.")
        if self._setting("index.age.comp.flag", place, -1, 1) == 1:
            shares = output.at_age(f"index.comp.mats${key}.ob")
            if self._setting("index.units.proportions", place, _BIOMASS, _NUMBERS) == _BIOMASS:
                weight = output.at_age(f"WAA.mats$index.WAA.{key}")
                shares = shares / np.where(weight > 0, weight, np.inf)
                self.notes.append(f"The ages of {name} are turned from biomass into numbers.")
            sizes = self._sizes("index.Neff", output.indices, place)
            gear = AgeProcess(selectivity=selectivity, timing=timing, fleet=fleet)
            self._add_samples(name, ages, shares[:, ages - 1], sizes, gear)

    def _selectivity(self, place: int, ages: Ints) -> tuple[Floats, str | None]:
        """[sex, age] in the last year, and the fleet whose selectivity it is."""
        output = self._output
        counted = np.isin(output.ages, ages)[None]
        linked = self._setting("index.sel.choice", place, -1, output.fleets) - 1
        if linked < 0:
            own = output.array("index.sel", output.indices, len(output.ages))[place]
            return own * counted, None
        # For such an index, index.sel holds the fleet's first year.
        latest = output.of_fleet("fleet.sel.mats$sel.m.fleet{}", linked)[-1]
        # A fleet's selectivity here is of the fish that die, at every age.
        released = output.of_fleet("fleet.prop.release$prop.release.fleet{}", linked).any()
        return latest * counted, self._fleets[linked] if counted.all() and not released else None

    def _timing(self, place: int, name: str) -> tuple[float, bool]:
        month = self._output.array("control.parms$index.month", self._output.indices, low=-1)[place]
        if month == _THROUGH_THE_YEAR:
            return 0.5, True
        if not 1 <= month <= 13:
            self.notes.append(
                f"{name} is in month {month:g}, which to ASAP is outside the year, since January "
                f"begins at 1. Here it is at the year's {'start' if month < 1 else 'end'}."
            )
        return float(np.clip((month - 1) / 12, 0, 1)), False

    def _sizes(self, path: str, rows: int, row: int) -> tuple[Floats, Floats]:
        """By year: those that ASAP was told, and those that its residuals imply."""
        shape = rows, len(self._output.years)
        stated = self._output.array(f"{path}.init", *shape, low=-1e9)
        return stated[row], self._output.array(f"{path}.est", *shape, low=None)[row]

    def _add_samples(
        self,
        name: str,
        ages: Ints,
        observed: Floats,
        sizes: tuple[Floats, Floats],
        gear: AgeProcess,
    ) -> None:
        (stated, effective), totals = sizes, observed.sum(axis=1)
        used = (stated > 0) & (totals > 0)
        if len(ages) < 2 or not used.any():
            return
        samples = AgeSamples(
            years=self._output.years[used],
            ages=ages,
            proportions=(observed[used] / totals[used, None])[:, None],
            sample_sizes=stated[used],
        )
        implied = np.clip(np.where(effective > 0, effective, stated)[used], 1, 1e6)
        self.age_samples[name] = (
            samples,
            replace(
                gear,
                sample_size=float(1 / np.mean(1 / implied)),
                stated_size=float(np.median(stated[used][-_RECENT_SAMPLES:])),
            ),
        )


def _span(name: str, first: int, last: int) -> Ints:
    if first > last:
        raise InputError(f"the ages of {name} run from {first} to {last}; expected them to rise.")
    return np.arange(first, last + 1)
