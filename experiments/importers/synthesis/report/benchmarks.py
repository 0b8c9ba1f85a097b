"""The rates of a report's benchmarks, and the reference points that it works out from them."""

from dataclasses import replace

import numpy as np

from experiments.importers.synthesis.conventions import FleetType
from experiments.importers.synthesis.report import profile
from experiments.importers.synthesis.report.detail import Detail, Gears, exposed, passage, ratio
from experiments.importers.synthesis.report.equilibrium import Equilibrium
from experiments.importers.synthesis.report.fold import fold, part
from experiments.importers.synthesis.report.population import Population
from experiments.importers.synthesis.report.recruitment import Recruitment, curve_code, scaled
from experiments.importers.synthesis.report.sections import number
from mse.arrays import Bools, Floats
from mse.contracts.given_history import ReportedTarget
from mse.contracts.schedules import Outlook
from mse.population.stock_recruit import StockRecruit

_MOST_STEPS = 50
# Where each pair stands in the report's "Benchmark_years".
_BIOLOGY, _SELECTIVITY, _RELATIVE_F = 0, 2, 4


def has_benchmarks(population: Population) -> bool:
    """Whether the run worked any out."""
    return population.tables.derived("SSB_unfished") > 0 and any(
        population.tables.derived(each) > 0 for each in ("SSB_SPR(?:tgt)?", "SSB_Btgt", "SSB_MSY")
    )


class Benchmarks:
    """The program keeps their biology and selectivity under a year of their own."""

    def __init__(self, population: Population, recruitment: Recruitment, fixed: Bools) -> None:
        """`fixed` marks the fleets whose F is not scaled with the others'."""
        self._population, self._recruitment, self._fixed = population, recruitment, fixed
        self._tables, self._model = tables, _ = population.tables, population.model
        self.notes: list[str] = []
        self._b0, self._r0 = tables.derived("SSB_unfished"), tables.derived("Recr_unfished")
        self._stated = profile.stated_targets(tables, self._b0)
        self._points = profile.points(tables)
        self._point = self._nearest(self._stated[0].spawning_biomass if self._stated else self._b0)
        self._curve = self._stock_recruit()

    def outlook(self) -> Outlook:
        """Folded unfished for the biology, so that B0 holds, and at a target for the fishery."""
        model, biology = self._model, self._population.biology
        year = [self._tables.benchmark_year]
        m, weight, gears = self._natural_mortality(), biology.weight(year), self._gears()
        if weight is None:
            weight = self._population.detail.weight[self._rows(_BIOLOGY)].mean(axis=0)[None]
        equilibrium, fecundity = Equilibrium(self._population, m), biology.fecundity(year)

        def at(f: Floats) -> Detail:
            numbers = equilibrium.numbers(passage(model, m, f, gears.killed).survival)
            return Detail(numbers, m, weight, fecundity, f, gears)

        f = self._first_f()
        for _ in range(_MOST_STEPS if self._point else 0):
            f, before = self._nearer(at(f)), f
            if np.allclose(f, before, rtol=1e-5, atol=0):
                break
        unfished, fished = fold(model, at(0 * f)), fold(model, at(f))
        schedules = fished.schedules._replace(
            natural_mortality=unfished.schedules.natural_mortality,
            weight=unfished.schedules.weight,
            fecundity=unfished.schedules.fecundity,
        )
        counted = unfished.numbers[0, :, biology.youngest].sum() / self._recruitment.virgin.r0
        return Outlook(
            schedules=part(schedules, slice(None), biology.youngest),
            f_share=shares(fished.f, self._fixed),
            stock_recruit=scaled(self._curve, float(counted)),
            bycatch_f=np.where(self._fixed, fished.f[0], np.nan) if self._fixed.any() else None,
        )

    @property
    def b0(self) -> float | None:
        """In 3.24 the figure is the virgin one, whatever the biology of the benchmarks."""
        if self._tables.report.version >= (3, 30):
            return self._b0
        biology, detail = self._population.biology, self._population.detail
        pairs = [
            (biology.fecundity([self._tables.benchmark_year]), detail.fecundity),
            (self._natural_mortality(), detail.natural_mortality),
        ]
        same = all(np.allclose(ours[0], past[0], rtol=1e-3) for ours, past in pairs)
        return self._b0 if same else None

    def targets(self) -> tuple[ReportedTarget, ...]:
        """Those that we can work out again."""
        if self.b0 is None or (self._point is None and (~self._fixed).sum() > 1):
            return ()
        found = []
        for kind, spawning, dead_catch in self._stated:
            point, catch = self._nearest(spawning), dead_catch
            recruits = self._curve.recruitment(spawning)
            if point and abs(point.spawning_biomass / spawning - 1) < 1e-4:
                recruits, catch = point.recruits, float(point.dead_catch[~self._fixed].sum())
            elif self._model.bycatch.any():
                continue
            # With bycatch in the yield that it maximises, its MSY is not ours.
            own_yield = abs(catch / dead_catch - 1) < 1e-3
            if kind == "msy" and not (own_yield and profile.is_true_msy(self._tables, self._stated)):
                continue
            levels = {"depletion": 1.0, "spr": self._r0 / recruits, "msy": 0.0}
            level = levels[kind] * spawning / self._b0
            found.append(
                ReportedTarget(kind=kind, level=level, spawning_biomass=spawning, dead_catch=catch)
            )
        return tuple(found)

    def _nearest(self, spawning: float) -> profile.Point | None:
        return min(self._points, key=lambda p: abs(p.spawning_biomass - spawning), default=None)

    def _stock_recruit(self) -> StockRecruit:
        """Most versions move the curve to the benchmarks' own unfished stock. Some keep the virgin
        curve, and the profile shows which this one did."""
        recruitment, point = self._recruitment, self._point
        virgin, last = recruitment.virgin, recruitment.plain[-1]
        moved = replace(last, r0=self._r0 or virgin.r0, b0=self._b0)
        if point is None:
            _, text = self._tables.report.text("SPAWN_RECRUIT")
            kept = "\n1 # timevary_bio_4SRR" in text and last == virgin
            return virgin if kept or curve_code(self._tables) == 10 else moved

        def miss(curve: StockRecruit) -> float:
            return abs(curve.recruitment(point.spawning_biomass) / point.recruits - 1)

        if miss(moved) < 2e-5 or miss(virgin) >= 2e-5:
            return recruitment.through(moved, point.spawning_biomass, point.recruits)
        return virgin

    def _rows(self, which: int) -> slice:
        """The years of one setting. Only newer reports state them: otherwise, the last year."""
        first, count = self._tables.years[0], len(self._model.years)
        for line, words in self._tables.report.lines("SPAWN_RECRUIT"):
            if words[:1] == ["Benchmark_years:"] and len(words) > which + 2:
                low, high = (number(each, line, words[0]) - first for each in words[which + 1 :][:2])
                if 0 <= low <= high < len(self._tables.years):
                    return slice(int(low), int(high) + 1)
        return slice(count - 1, count)

    def _natural_mortality(self) -> Floats:
        biology, tables = self._population.biology, self._tables
        if biology.mortality_is_yearly:
            return biology.natural_mortality([tables.benchmark_year])
        eaten = any(each.kind == FleetType.PREDATOR for each in self._model.gears.values())
        if "Natural_Mortality_Bmark" in tables.report and not eaten:
            return biology.natural_mortality([tables.benchmark_year], "Natural_Mortality_Bmark")
        return self._population.detail.natural_mortality[self._rows(_BIOLOGY)].mean(axis=0)[None]

    def _gears(self) -> Gears:
        """What becomes of the fish selected is as in the years with the benchmarks' selectivity."""
        fishing, gears = self._population.fishing, self._population.detail.gears
        selected, weight = fishing.selection([self._tables.benchmark_year])
        rows = self._rows(_SELECTIVITY)
        if not np.allclose(fishing.selected[rows].mean(axis=0), selected[0], atol=1e-4):
            rows = _span_like(fishing.selected[: len(self._model.years)], selected[0])
        killed, landed = gears.killed[rows], (gears.killed * gears.landed)[rows]

        def mean(values: Floats, weights: Floats) -> Floats:
            return ratio((values * weights).sum(axis=0), weights.sum(axis=0), values[-1])[None]

        landed_weight, discard_weight = (
            weight * mean(ratio(each, fishing.weight, 1)[rows], fish)
            for each, fish in ((gears.landed_weight, landed), (gears.discard_weight, killed - landed))
        )
        dead = mean(fishing.dead[rows], fishing.selected[rows])
        return Gears(selected * dead, mean(gears.landed[rows], killed), landed_weight, discard_weight)

    def _first_f(self) -> Floats:
        """[1, season, fleet]. The profile then corrects the fleets' shares, but not the seasons'."""
        past = self._population.detail.f
        f = past[self._rows(_RELATIVE_F)].mean(axis=0)
        f = np.where(self._fixed, past[-1], f)
        if self._point:
            f = np.where(f.any(axis=0), f, past.mean(axis=0) + 1e-6)
        elif (~self._fixed).sum() > 1:
            self.notes.append(
                "The report has no SPR/YPR_Profile, which shows how its benchmarks share F among "
                "fleets. Recent shares stand in, and its targets are not checked."
            )
        return f[None]

    def _nearer(self, detail: Detail) -> Floats:
        """An F that shares the catch among fleets more nearly as the profile does."""
        assert self._point is not None
        model, gears = self._model, detail.gears
        seasons = passage(model, detail.natural_mortality, detail.f, gears.killed)
        weight = gears.landed * gears.landed_weight + (1 - gears.landed) * gears.discard_weight
        tonnes = (exposed(model, detail.numbers, seasons) * gears.killed * weight).sum(axis=(3, 4))
        ours = (tonnes * detail.f).sum(axis=(0, 1)) / self._recruitment.virgin.r0
        f = detail.f * np.minimum(ratio(self._point.dead_catch / self._point.recruits, ours, 0), 1e3)
        directed = ratio(f * self._point.f, f[..., ~self._fixed].sum(keepdims=True), 0)
        # The forecast states the F of bycatch, which is the benchmarks' too.
        return np.where(self._fixed, detail.f if len(model.forecast_years) else f, directed)


def shares(f: Floats, fixed: Bools, otherwise: Floats | None = None) -> Floats:
    """[year, fleet], of the summed F of the fleets that are not `fixed`."""
    directed = np.where(fixed, 0, f)
    even = ~fixed / (~fixed).sum() if otherwise is None else otherwise
    total = directed.sum(axis=-1, keepdims=True)
    return ratio(directed, np.where(total > 1e-7, total, 0), even)


def _span_like(yearly: Floats, mean: Floats) -> slice:
    """The latest and shortest run of years whose mean is nearest to a given one."""
    gaps = (yearly - mean).reshape(len(yearly), -1)
    sums = np.cumsum(np.vstack([np.zeros_like(gaps[:1]), gaps[::-1]]), axis=0)
    products = sums @ sums.T
    first, last = np.triu_indices(len(sums), 1)
    squares = products[first, first] + products[last, last] - 2 * products[first, last]
    misses = np.sqrt(np.maximum(squares, 0)) / (last - first)
    best = int(np.argmax(misses <= misses.min() + 1e-4))
    return slice(len(yearly) - int(last[best]), len(yearly) - int(first[best]))
