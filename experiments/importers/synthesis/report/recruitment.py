"""A report's stock-recruit curves: those of its past years, its forecast and its benchmarks."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from experiments.importers.synthesis.conventions import ricker_steepness
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Floats
from mse.errors import InputError
from mse.population import stock_recruit as curves
from mse.population.stock_recruit import StockRecruit

# The program adds this to the spawning biomass before it reads the curve.
_CUSHION = 0.1
_SAME = 1e-4
_TOLERANCE = 0.01
# What a parameter's label gains where it varies in time. Those that add do nothing at zero.
_VARYING = re.compile(r"SR_(?!regime|sigmaR|autocorr)(.+?)_(BLK|ENV|dev|DEV|Trend)")
_ADDS = re.compile(r"BLK\d+(add|mult|delta)|ENV")


def curve_code(tables: Tables) -> int:
    """The number that the control file gives the curve."""
    _, text = tables.report.text("SPAWN_RECRUIT")
    found = re.search(r"Function: (\d{1,3})\b|\n(\d{1,3}) # SR_Function", text)
    if found is None:
        raise InputError("SPAWN_RECRUIT does not say which stock-recruit curve the model has")
    return int(found[1] or found[2])


def varying(tables: Tables) -> set[str]:
    """Which of "R0" and "steepness" vary in time. The second stands for any other parameter."""
    found = set()
    for label, row in tables.parameters.items():
        if (match := _VARYING.match(label)) and (row.number("Value") or not _ADDS.search(label)):
            found.add("R0" if "R0" in match[1] else "steepness")
    if tables.report.before(3, 30) and "SR_envlink" in tables.parameters:
        _, text = tables.report.text("SPAWN_RECRUIT")
        found.add("steepness" if re.search(r"env_link_\S*steep", text) else "R0")
    return found


class Recruitment:
    """Curves count recruits as the report does. Arrays are by year of spawning."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self.notes = tables, list[str]()
        headed = tables.report.has_table("SPAWN_RECRUIT", "Yr", "SpawnBio")
        spawning = "SpawnBio" if headed else "spawn_bio"
        by_year = {r.text("Yr"): r for r in tables.report.table("SPAWN_RECRUIT", "Yr", spawning)}
        labels = ["Virg", *map(str, tables.years)]
        if absent := [each for each in labels if each not in by_year]:
            raise InputError(f"SPAWN_RECRUIT lacks a row for {absent[0]}")
        rows = [by_year[each] for each in labels]
        regime = "with_regime" if rows[0].has("with_regime") else "with_env"
        columns = (spawning, "exp_recr", regime, "pred_recr")
        values = np.array([[row.amount(each) for each in columns] for row in rows])
        if not values[: len(tables.model.years) + 1].min() > 0:
            raise InputError("SPAWN_RECRUIT has a year with no spawning biomass or no recruits")
        self.virgin = self._stated(b0=float(values[0, 0]), r0=float(values[0, 1]))
        self.spawning_biomass: Floats = values[1:, 0]
        _, self._expected, self._mean, self._recruits = np.maximum(values[1:], 1e-100).T
        self._varying = varying(tables)
        # Older versions print the survival curve's recruits with their deviations in them.
        self._printed = curve_code(tables) != 7 or not tables.report.before(3, 30, 21)
        self.plain = [self._of_year(row) for row in range(len(tables.years))]
        """Each year's, before any regime or forecast multiplier."""

    def past(self, row: int) -> StockRecruit:
        """With the year's regime."""
        return scaled(self.plain[row], float(self._mean[row] / self._expected[row]))

    def future(self) -> StockRecruit:
        """That of the forecast's last year: a curve, a multiple of one, or a constant."""
        past = len(self._tables.model.years)
        mean, factor = self._mean[past:], (self._mean / self._expected)[past:]
        if not len(mean) or abs(factor[-1] - 1) < _SAME:
            return self.past(-1)
        steady, in_step = (np.ptp(each[-3:]) <= _SAME * each[-1] for each in (mean, factor))
        if steady and (not in_step or self._is_a_stated_level(float(mean[-1]))):
            self.notes.append(
                f"As in the report's forecast, mean recruitment is {mean[-1]:.6g} whatever the "
                "spawning biomass, so fishing cannot reduce it."
            )
            return curves.ConstantRecruitment(r0=float(mean[-1]), b0=self.virgin.b0)
        self.notes.append(
            f"As in the report's forecast, mean recruitment is {factor[-1]:.3g} times the curve's."
        )
        return self.past(-1)

    def through(self, curve: StockRecruit, spawning: float, recruits: float) -> StockRecruit:
        """The curve with the steepness at which it passes through a point, if that varies."""
        if "steepness" not in self._varying:
            return curve
        steepest = 10.0 if isinstance(curve, curves.Ricker) else 1.0
        return _solved(lambda h: replace(curve, steepness=h), 0.2001, steepest, spawning, recruits)

    def parameter(self, label: str) -> float:
        """The value of a parameter that the model must have."""
        if label not in self._tables.parameters:
            raise InputError(f"PARAMETERS has no {label}")
        return self._tables.parameters[label].number("Value")

    def _is_a_stated_level(self, level: float) -> bool:
        """Whether it is R0 times a round number, or the mean of some past years' recruits."""
        sums = np.cumsum([0, *self._recruits[: len(self._tables.model.years)]])
        first, last = np.triu_indices(len(sums), 1)
        means = (sums[last] - sums[first]) / (last - first)
        levels = np.append(means, self.virgin.r0 * round(level / self.virgin.r0, 2))
        return bool(np.abs(levels / level - 1).min() < 5e-6)

    def _of_year(self, row: int) -> StockRecruit:
        curve, expected = self.virgin, float(self._expected[row])
        spawning = float(self.spawning_biomass[row]) + _CUSHION
        miss = abs(curve.recruitment(spawning) / expected - 1)
        if miss < _SAME or (not self._varying and (miss < _TOLERANCE or not self._printed)):
            return curve
        if "R0" in self._varying:

            def resized(by: float) -> StockRecruit:
                return replace(curve, r0=curve.r0 * by, b0=curve.b0 * by)

            return _solved(resized, 1e-3, 1e3, spawning, expected)
        if self._varying:
            return self.through(curve, spawning, expected)
        raise InputError(
            f"the stock-recruit parameters give {curve.recruitment(spawning):.6g} recruits in "
            f"{self._tables.years[row]}, and SPAWN_RECRUIT expects {expected:.6g}"
        )

    def _stated(self, *, r0: float, b0: float) -> StockRecruit:
        labels = [each for each in self._tables.parameters if each.startswith("SR_")]
        if len(labels) < 4:
            raise InputError("PARAMETERS lacks the stock-recruit parameters, from SR_LN(R0) on")
        first, second = (self.parameter(each) for each in labels[1:3])
        match curve_code(self._tables):
            case 2:
                return curves.Ricker(r0=r0, b0=b0, steepness=ricker_steepness(min(first, 100)))
            case 4:
                return curves.ConstantRecruitment(r0=r0, b0=b0)
            case 5:
                return curves.HockeyStick(r0=r0, b0=b0, breakpoint=first, floor=second)
            case 1 | 6:
                return curves.FlatToppedBevertonHolt(r0=r0, b0=b0, steepness=first)
            case 7:
                fraction, shape = min(first, 1), min(max(second, 0), 101)
                return curves.SurvivalCurve.of_pups(r0=r0, b0=b0, z_fraction=fraction, shape=shape)
            case 8:
                # The parameter runs from 0.2 to 1 over all the steepness that the shape allows.
                steepest = 0.2 ** (1 - min(max(second, 0), 101))
                steepness = 0.2 + (first - 0.2) / 0.8 * (steepest - 0.2)
                return curves.Shepherd(r0=r0, b0=b0, steepness=steepness, shape=second)
            case 9:
                return curves.RickerPower(r0=r0, b0=b0, steepness=first, shape=second)
            case 10:
                slope = math.exp(min(second, 100)) * b0 / r0
                return curves.BevertonHolt(r0=r0, b0=b0, steepness=slope / (4 + slope))
        return curves.BevertonHolt(r0=r0, b0=b0, steepness=first)


def scaled(curve: StockRecruit, by: float) -> StockRecruit:
    """With so many times the recruits at every spawning biomass."""
    return curve if abs(by - 1) < 1e-5 else replace(curve, r0=curve.r0 * by)


def _solved(
    curve: Callable[[float], StockRecruit], low: float, high: float, spawning: float, wanted: float
) -> StockRecruit:
    def miss(value: float) -> float:
        return curve(value).recruitment(spawning) / wanted - 1

    if miss(low) * miss(high) < 0:
        return curve(brentq(miss, low, high))
    if abs(miss(nearest := min(low, high, key=lambda each: abs(miss(each))))) < _SAME:
        return curve(nearest)
    raise InputError(
        f"no stock-recruit curve of the model's kind gives {wanted:.6g} recruits from a spawning "
        f"biomass of {spawning:.6g}, as SPAWN_RECRUIT has it"
    )
