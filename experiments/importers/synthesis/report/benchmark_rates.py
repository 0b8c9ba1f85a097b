"""The rates of a report's benchmarks. The program prints most under a year of their own."""

import numpy as np

from experiments.importers.synthesis.conventions import FleetType
from experiments.importers.synthesis.report.age_table import span_like
from experiments.importers.synthesis.report.detail import Detail, Gears
from experiments.importers.synthesis.report.population import Population
from experiments.importers.synthesis.report.sections import number
from mse.arrays import Bools, Floats
from mse.errors import InputError
from mse.quotients import ratio

# Where each pair stands in the report's "Benchmark_years".
_BIOLOGY, _SELECTIVITY, _RELATIVE_F = 0, 2, 4


def benchmark_rates(population: Population) -> Detail:
    """One year, as yet with no numbers and no F."""
    biology, year = population.biology, [population.tables.benchmark_year]
    if (weight := biology.weight(year)) is None:
        weight = population.detail.weight[_rows(population, _BIOLOGY)].mean(axis=0)[None]
    if not (fecundity := biology.fecundity(year)).any():
        raise InputError(
            "AGE_SELEX has no fecundity for the benchmarks. Early versions leave it out where "
            "weights are empirical, so run the model again with a newer Stock Synthesis."
        )
    m, nothing = _natural_mortality(population), np.empty(0)
    return Detail(nothing, m, weight, fecundity, nothing, _gears(population))


def _rows(population: Population, which: int) -> slice:
    """The years of one setting. Only newer reports state them: otherwise, the last year."""
    first, count = population.tables.years[0], len(population.model.years)
    for line, words in population.tables.report.lines("SPAWN_RECRUIT"):
        if words[:1] == ["Benchmark_years:"] and len(words) > which + 2:
            low, high = (number(each, line, words[0]) - first for each in words[which + 1 :][:2])
            if 0 <= low <= high < len(population.tables.years):
                return slice(int(low), int(high) + 1)
    return slice(count - 1, count)


def _natural_mortality(population: Population) -> Floats:
    biology, tables = population.biology, population.tables
    if biology.mortality_is_yearly:
        return biology.natural_mortality([tables.benchmark_year])
    eaten = any(each.kind == FleetType.PREDATOR for each in population.model.gears.values())
    if "Natural_Mortality_Bmark" in tables.report and not eaten:
        return biology.natural_mortality([tables.benchmark_year], "Natural_Mortality_Bmark")
    return population.detail.natural_mortality[_rows(population, _BIOLOGY)].mean(axis=0)[None]


def _gears(population: Population) -> Gears:
    """What becomes of the fish selected is as in the years with the benchmarks' selectivity."""
    fishing, gears = population.fishing, population.detail.gears
    selected, weight = fishing.selection([population.tables.benchmark_year])
    rows = _rows(population, _SELECTIVITY)
    if not np.allclose(fishing.selected[rows].mean(axis=0), selected[0], atol=1e-4):
        rows = span_like(fishing.selected[: len(population.model.years)], selected[0])
    killed, landed = gears.killed[rows], (gears.killed * gears.landed)[rows]

    def mean(values: Floats, weights: Floats) -> Floats:
        return ratio((values * weights).sum(axis=0), weights.sum(axis=0), values[-1])[None]

    landed_weight, discard_weight = (
        weight * mean(ratio(each, fishing.weight, 1)[rows], fish)
        for each, fish in (
            (gears.landed_weight, landed),
            (gears.discard_weight, killed - landed),
        )
    )
    dead = mean(fishing.dead[rows], fishing.selected[rows])
    return Gears(selected * dead, mean(gears.landed[rows], killed), landed_weight, discard_weight)


def first_fs(population: Population, fixed: Bools) -> list[Floats]:
    """[1, season, fleet]. The profile corrects the fleets' shares, not the seasons'."""
    yearly = population.detail.f
    recent = np.where(fixed, yearly[-1], yearly[_rows(population, _RELATIVE_F)].mean(axis=0))
    usual = yearly.mean(axis=0) * 1e-6 + 1e-12
    return [np.where(f.any(axis=0), f, usual)[None] for f in (recent, yearly[-1])]
