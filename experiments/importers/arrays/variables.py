"""A given history as the variables of the layout."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from experiments.importers import at_age
from experiments.importers.arrays.layout import CURVE, VARIABLES
from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess
from mse.contracts.given_history import GivenHistory
from mse.contracts.observations import AgeSamples, LengthSamples
from mse.contracts.schedules import Outlook, Schedules
from mse.population.stock_recruit import CURVES, ConstantRecruitment, HockeyStick, StockRecruit

Labels = Mapping[str, Sequence[Any]]
_CURVE_NAMES = {kind: name for name, kind in CURVES.items()}


def labels_of(history: GivenHistory) -> dict[str, list[Any]]:
    """Of each dimension. The years run to the one after the history, if its numbers are known."""
    first, lengths, future = int(history.years[0]), history.lengths, history.future
    stated = (*future.schedules, future.f_share) if future else ()
    rows = max((len(each) for each in stated if each is not None), default=0)
    ages = history.ages.tolist()
    return {
        "year": list(range(first, first + len(history.numbers))),
        "future_year": (history.years[-1] + 1 + np.arange(rows)).tolist(),
        "fleet": list(history.fleets),
        "sex": ["female", "male"] if history.numbers.shape[1] == 2 else ["both"],
        "age": ages,
        "read_age": ages,
        "index": list(history.indices),
        "sample": list(history.age_samples),
        "length_sample": list(history.length_samples),
        "gear": list({**lengths.gears, **lengths.discards}) if lengths else [],
        "length": lengths.bins.tolist() if lengths else [],
        "bin": sorted({float(b) for each, _ in history.length_samples.values() for b in each.bins}),
    }


def variables_of(history: GivenHistory, labels: Labels) -> dict[str, np.ndarray]:
    """Each has all its dimensions, at the lengths of `labels`, which may hold other draws' too."""
    return _Variables(history, labels).values


class _Variables:
    def __init__(self, history: GivenHistory, labels: Labels) -> None:
        self.values: dict[str, np.ndarray] = {}
        self._history, self._labels = history, labels
        self._past = slice(len(history.years))
        eras = [each.schedules for each in (history, history.future, history.benchmark) if each]
        self._has_two_shares = history.f_before_spawning is not None or any(
            each.m_before_spawning is not None for each in eras
        )
        self._has_discards = any(each.landed is not None for each in eras)
        self._stock()
        self._fishery()
        self._recruitment()
        self._outlook("future_", history.future, len(labels["future_year"]))
        self._outlook("benchmark_", history.benchmark, 0)
        self._indices()
        self._ages()
        self._lengths()

    def _put(self, name: str, value: Any, at: Any = ...) -> None:
        if value is None or (isinstance(value, str) and not value):
            return
        if name not in self.values:
            shape = [len(self._labels[each]) for each in VARIABLES[name].dimensions]
            is_text = VARIABLES[name].kind == "text"
            self.values[name] = np.full(shape, "", object) if is_text else np.full(shape, np.nan)
        self.values[name][at] = value

    def _stock(self) -> None:
        history = self._history
        self._put("numbers", history.numbers, slice(len(history.numbers)))
        for name in ("survival_sd", "unfished_numbers", "draw_weight"):
            self._put(name, getattr(history, name))
        self._put("survival_gives", history.survival_gives if history.survival_sd else None)
        if (shares := history.f_before_spawning) is not None:
            self._put("f_before_spawning", _rows(shares, len(history.years)), self._past)
        elif self._has_two_shares:
            self._put("f_before_spawning", history.spawning_time, self._past)
        else:
            self._put("spawning_time", history.spawning_time)
        if history.numbers.shape[1] == 2:
            self._put("female_fraction", history.female_fraction)
        self._put(
            "fecundity_power", None if history.fecundity_power == 1 else history.fecundity_power
        )
        self._put("plus_group_from_catch", history.plus_group_from_catch or None)
        self._put("notes", "\n".join(history.notes))
        self._put("folded", "\n".join(history.folded))
        self._put("spawning_biomass", history.reported.spawning_biomass, self._past)
        self._put("b0", history.reported.b0)

    def _in_full(self, schedules: Schedules, rows: int) -> dict[str, Floats]:
        """An era that leaves one out would be read as having the one before it."""
        given = schedules._asdict()
        if given["landed"] is None:
            given["landed"] = np.ones_like(schedules.selectivity)
        if given["discard_weight"] is None:
            given["discard_weight"] = schedules.catch_weight
        given["fecundity"] = schedules.fecundity * (self._history.ages > 0)
        if not self._has_two_shares:
            del given["m_before_spawning"]
        elif given["m_before_spawning"] is None:
            given["m_before_spawning"] = np.full_like(schedules.weight, self._history.spawning_time)
        if not self._has_discards:
            del given["landed"], given["discard_weight"]
        return {name: _rows(each, rows) for name, each in given.items()}

    def _fishery(self) -> None:
        history, past = self._history, self._past
        rates = Schedules(**self._in_full(history.schedules, len(history.years)))
        for name, values in rates._asdict().items():
            self._put(name, values, past)
        self._put("fleet_f", history.f, past)
        self._put("fishing_mortality", history.f[:, :, None, None] * rates.selectivity, past)
        pope = history.catch_equation == "pope"
        landings, discards = at_age.removals(history.numbers, history.f, rates, pope=pope)
        self._put("catch", landings + discards, past)
        self._put("landings", landings if self._has_discards else None, past)
        for name in ("catch_counts", "catch_equation", "bycatch_f"):
            self._put(name, getattr(history, name))
        if isinstance(history.fishing_rate, str):
            self._put("fishing_rate", history.fishing_rate)
        else:
            self._put("f_first_age", history.fishing_rate[0])
            self._put("f_last_age", history.fishing_rate[1])
        if history.in_numbers:
            self._put("catch_in_numbers", np.isin(history.fleets, history.in_numbers))

    def _recruitment(self) -> None:
        history = self._history
        self._curve("", history.stock_recruit)
        if curves := history.past_stock_recruit:
            for row in range(len(history.years)):
                self._curve("past_", curves[min(row, len(curves) - 1)], row)
        self._put("recruitment_sd", history.recruitment_sd)
        self._put("recruitment_autocorrelation", history.recruitment_autocorrelation)

    def _curve(self, prefix: str, curve: StockRecruit, at: Any = ...) -> None:
        values = {name: getattr(curve, name, None) for name in CURVE}
        values["stock_recruit"] = _CURVE_NAMES[type(curve)]
        values["spawners_per_recruit"] = curve.b0 / curve.r0
        if isinstance(curve, HockeyStick | ConstantRecruitment):
            values["steepness"] = None
        if isinstance(curve, HockeyStick):
            values["breakpoint"] = curve.breakpoint * curve.b0
        for name, value in values.items():
            self._put(prefix + name, value, at)

    def _outlook(self, prefix: str, outlook: Outlook | None, years: int) -> None:
        """The reference points have no years. A future of the last year's rates needs none."""
        if outlook is None:
            return
        rates = self._in_full(outlook.schedules, max(years, 1))
        last = len(self._history.years) - 1
        goes_on = years and all((v == self.values[k][last]).all() for k, v in rates.items())
        stated = ({} if goes_on else rates) | {"f_share": _rows(outlook.f_share, max(years, 1))}
        for name, values in stated.items():
            self._put(prefix + name, values if years else values[0])
        self._put(f"{prefix}bycatch_f", outlook.bycatch_f)
        if not years or outlook.stock_recruit != self._history.stock_recruit:
            self._curve(prefix, outlook.stock_recruit)

    def _indices(self) -> None:
        for name, index in self._history.indices.items():
            n, process = self._labels["index"].index(name), index.process
            at = index.observed.years - self._history.years[0], n
            self._put("index_values", index.observed.values, at)
            self._put("index_cv", index.observed.cv, at)
            self._put("index_cv_is_log_sd", index.observed.cv_is_log_sd, n)
            self._put("index_expected", index.expected, at)
            self._put("index_of_spawners", process.spawning, n)
            for field in (
                *("selectivity", "scaling", "fleet", "timing"),
                *("as_caught", "in_numbers", "creep", "power"),
            ):
                self._put(f"index_{field}", getattr(process, field), n)

    def _ages(self) -> None:
        ages = self._history.ages
        for name, (samples, process) in self._history.age_samples.items():
            n = self._labels["sample"].index(name)
            within = samples.ages.clip(ages[0], ages[-1])
            self._sampling("", "age_proportions", n, samples, process, within - ages[0])
            self._put("sample_first_age", within[0], n)
            self._put("sample_last_age", within[-1], n)
            self._put("ageing_error", process.ageing_error, n)

    def _lengths(self) -> None:
        if (lengths := self._history.lengths) is None:
            return
        self._put("length_at_age", lengths.at_age)
        for name, gears in ("selectivity", lengths.gears), ("discarded", lengths.discards):
            for gear, values in gears.items():
                self._put(f"length_{name}", values, self._labels["gear"].index(gear))
        for name, (samples, process) in self._history.length_samples.items():
            n, bins = self._labels["length_sample"].index(name), self._labels["bin"]
            columns = np.searchsorted(bins, samples.bins)
            self._sampling("length_", "length_proportions", n, samples, process, columns)
            self._put("length_sample_bins", np.isin(bins, samples.bins), n)
            self._put("length_sample_discards", process.discards_of, n)
            self._put("length_sample_at_age", process.at_age, n)

    def _sampling(
        self,
        prefix: str,
        proportions: str,
        n: int,
        samples: AgeSamples | LengthSamples,
        process: AgeProcess,
        columns: np.ndarray,
    ) -> None:
        """A sample that was not sexed has half of each class under each sex."""
        rows, sexes = samples.years - self._history.years[0], len(self._labels["sex"])
        given, classes = samples.proportions, self._labels[VARIABLES[proportions].dimensions[-1]]
        if not np.isnan(given).any():
            by_sex = given if given.shape[1] == sexes else given.sum(axis=1, keepdims=True) / sexes
            self._put(proportions, by_sex @ np.eye(len(classes))[columns], (rows, n))
        self._put(f"{prefix}sampled", np.isin(self._labels["year"], samples.years), (..., n))
        self._put(f"{prefix}sample_size", samples.sample_sizes, (rows, n))
        for name, value in {
            "sample_by_sex": given.shape[1] == sexes == 2,
            "sampling_size": process.sample_size,
            "sampling_effective_size": process.effective_size,
            "sampling_stated_size": process.stated_size,
            "sampling_sd": process.sd,
            "sample_selectivity": process.selectivity,
            "sample_fleet": process.fleet,
            "sample_timing": process.timing,
        }.items():
            self._put(prefix + name, value, n)


def _rows(schedule: Floats, count: int) -> Floats:
    return schedule.take(np.arange(count), axis=0, mode="clip")
