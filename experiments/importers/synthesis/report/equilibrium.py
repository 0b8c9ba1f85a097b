"""Where a stock's fish are in equilibrium, by season, area and morph, for its benchmarks."""

import numpy as np
from scipy.optimize import brentq

from experiments.importers.synthesis.report.detail import Detail, seasonal_survival
from experiments.importers.synthesis.report.fold import Folded
from experiments.importers.synthesis.report.population import Population
from experiments.importers.synthesis.report.sections import Row
from experiments.importers.synthesis.report.structure import Structure
from mse.arrays import Floats
from mse.contracts.schedules import Schedules
from mse.quotients import ratio

# Each with its first heading. The second is that of 3.24.
_DISTRIBUTIONS = (
    ("RECRUITMENT_DIST_Bmark", "Settle#"),
    ("RECRUITMENT_DIST_BENCHMARK_from_years", "G_pattern"),
    ("RECRUITMENT_DIST", "Settle#"),
)


class Equilibrium:
    """A cell is one morph in one area."""

    def __init__(self, population: Population, recruits: Floats) -> None:
        """`recruits` is [area, morph]."""
        self._population, self._tables = population, population.tables
        self._model = model = population.model
        self._shape = (model.seasons, model.areas, len(model.morphs), model.oldest + 1)
        self._recruits = recruits.ravel()
        stated = "MOVEMENT" in self._tables.report and model.areas > 1 and not model.hermaphrodite
        self._mixing = self._movement() if stated else self._net_flows()
        """[season, age, to cell, from cell], at the end of the season."""

    def at(self, rates: Detail, f: Floats) -> Detail:
        """One year, with the numbers that the virgin number of recruits leaves at a steady F."""
        survival = seasonal_survival(
            self._model, rates.natural_mortality, f, rates.gears.killed
        ).survival
        seasons, *_, ages = self._shape
        cells = len(self._recruits)
        steps = self._mixing * survival.reshape(seasons, cells, ages).transpose(0, 2, 1)[:, :, None]
        since_new_year = [np.broadcast_to(np.eye(cells), (ages, cells, cells))]
        for step in steps:
            since_new_year.append(step @ since_new_year[-1])
        year, start = since_new_year.pop(), [self._recruits]
        for age in range(ages - 1):
            start.append(year[age] @ start[-1])
        start[-1] = np.linalg.solve(np.eye(cells) - year[-1] * (1 - 1e-12), start[-1])
        numbers = np.einsum("saij,aj->sia", np.array(since_new_year), np.array(start))
        return rates._replace(numbers=np.maximum(numbers, 0).reshape(1, *self._shape), f=f)

    def _movement(self) -> Floats:
        model, tables = self._model, self._tables
        patterns = np.array([each.pattern for each in model.morphs.values()])
        axes = {"Seas": tables.seasons, "GP": range(1, patterns.max() + 2)}
        axes |= {"Dest_area": tables.areas, "Source_area": tables.areas}
        moving = np.nan_to_num(tables.at_age("MOVEMENT").array(axes))[:, patterns]
        staying = np.eye(model.areas)[:, :, None]
        settled = self._population.biology.settled[:, 0, :, None, None]
        moving = ratio(moving, moving.sum(axis=2, keepdims=True) * settled, staying)
        mixing = np.einsum("smtfa,mn->satmfn", moving, np.eye(len(patterns)))
        return mixing.reshape(model.seasons, model.oldest + 1, *[len(self._recruits)] * 2)

    def _net_flows(self) -> Floats:
        """What the virgin numbers show of changes of sex, and of movement if it is not printed.

        Cells with fewer fish than survived have passed them to those of their kin with more.
        """
        model, virgin = self._model, self._population.biology.virgin
        m = self._population.detail.natural_mortality[0]
        survivors = virgin * np.exp(-m * model.durations[:, None, None, None])
        found = np.concatenate([virgin[1:], np.roll(virgin[:1], -1, axis=-1)])
        survivors, found = (
            each.reshape(model.seasons, -1, model.oldest + 1).transpose(0, 2, 1)
            for each in (survivors, found)
        )
        kin = np.tile(model.kin, (model.areas, model.areas))
        found = found * ratio(survivors @ kin, found @ kin, 0)
        change = np.where(np.abs(found - survivors) > 1e-4 * survivors, found - survivors, 0)
        gain = np.maximum(change, 0)
        arriving = ratio(gain, gain @ kin, 0)
        leaving = ratio(np.maximum(-change, 0), survivors, 0) * (arriving @ kin)
        mixing = (kin * arriving[..., None] - np.eye(len(kin))) * leaving[..., None, :]
        # The plus group hides the flows of the two oldest ages.
        mixing[-1, -2:] = mixing[-1, max(model.oldest - 2, 0)]
        return mixing + np.eye(len(kin))


def distributions(population: Population, natural_mortality: Floats) -> list[Floats]:
    """[area, morph]: the virgin recruits as the benchmarks may share them out, likeliest first."""
    biology, report = population.biology, population.tables.report
    virgin, last = biology.virgin[0, :, :, 0], biology.numbers[-1, 0, :, :, 0]
    found = [
        _stated_distribution(population, report.table(section, heading), natural_mortality)
        for section, heading in _DISTRIBUTIONS
        if report.has_table(section, heading, "Sex" if heading == "G_pattern" else "settle_timing#")
    ]
    found += [virgin, ratio(last * virgin.sum(), last.sum(keepdims=True), 0)]
    return [each for each in found if each.any()]


def _stated_distribution(population: Population, rows: list[Row], m: Floats) -> Floats:
    biology, morphs = population.biology, list(population.model.morphs.values())
    virgin = biology.virgin[0, :, :, 0]
    at_settling = np.s_[biology.settling_season, :, range(len(morphs)), biology.settling_age]
    virgin_m = population.detail.natural_mortality[0][at_settling].T
    shares, before, after = np.zeros((3, *virgin.shape))
    for row in rows:
        if row.has("Sex") and row.whole("Sex") == 2:
            continue
        timing = row.whole("settle_timing#" if row.has("settle_timing#") else "Seas")
        group = (row.whole("G_pattern") - 1, timing - 1)
        alike = np.array([(each.pattern, each.settlement) == group for each in morphs])
        cells = np.outer(np.arange(len(virgin)) == row.whole("Area") - 1, alike)
        share = row.amount(next(filter(row.has, ("Frac/sex", "Value")), "recr_dist_F"))
        shares += cells * ratio(virgin * share, (virgin * cells).sum(keepdims=True), 0)
        # The program counts recruits back to the start of the season that they settle in.
        delay = min(row.amount("Time_w/in_seas"), 1) if row.has("Time_w/in_seas") else 0
        before += cells * np.exp(np.minimum(virgin_m * delay, 50))
        after += cells * np.exp(np.minimum(m[at_settling].T * delay, 50))
    return ratio(shares * after * ratio(virgin, before, 0).sum(), shares.sum(keepdims=True), 0)


def merged(model: Structure, unfished: Folded, fished: Folded) -> Schedules:
    """The biology of one equilibrium, so that B0 holds, with the fishery of another.

    Fishing changes the mix of morphs at each age, and with it their mean fecundity. So selectivity
    and catch weights are scaled, to give the second's spawning biomass and yield per recruit.
    """
    own, recruits = fished.schedules, fished.numbers[0, :, :1]
    m, fecundity = unfished.schedules.natural_mortality, unfished.schedules.fecundity
    weight = own.catch_weight
    if own.landed is not None and own.discard_weight is not None:
        weight = own.landed * weight + (1 - own.landed) * own.discard_weight
    fishing, tonnes = (np.einsum("yf,yfxa->xa", fished.f, own.selectivity * w) for w in (1, weight))

    def steady(m: Floats, fecundity: Floats, effort: float) -> tuple[float, float]:
        """Spawning biomass and yield."""
        z = m[0] + effort * fishing + 1e-12
        survival, exposure = np.exp(-z), -np.expm1(-z) / z
        if model.pope:
            exposure = np.exp(-m[0] / 2)
            survival = exposure**2 * np.maximum(1 - effort * fishing, 1e-6)
        numbers = np.hstack([recruits, survival[:, :-1]]).cumprod(axis=1, dtype=np.float64)
        numbers[:, -1] /= 1 - survival[:, -1] + 1e-12
        spawning = numbers * survival**model.spawning_time * fecundity[0]
        return float(spawning.sum()), effort * float((numbers * exposure * tonnes).sum())

    spawning, caught = steady(own.natural_mortality, own.fecundity, 1)
    effort = heavier = 1.0
    if model.folded and steady(m, fecundity, 2)[0] < spawning < steady(m, fecundity, 0.5)[0]:
        effort = brentq(lambda each: steady(m, fecundity, each)[0] - spawning, 0.5, 2)
        heavier = caught / max(steady(m, fecundity, effort)[1], 1e-300)
    return own._replace(
        natural_mortality=m,
        weight=unfished.schedules.weight,
        fecundity=fecundity,
        selectivity=own.selectivity * effort,
        catch_weight=own.catch_weight * heavier,
        discard_weight=None if own.discard_weight is None else own.discard_weight * heavier,
    )
