"""The rates of a report's benchmarks, and the reference points that it works out from them."""

from dataclasses import replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from experiments.importers.synthesis.report import profile
from experiments.importers.synthesis.report.benchmark_rates import benchmark_rates, first_fs
from experiments.importers.synthesis.report.detail import (
    Detail,
    Gears,
    exposed,
    seasonal_survival,
    spawners,
)
from experiments.importers.synthesis.report.equilibrium import Equilibrium, distributions, merged
from experiments.importers.synthesis.report.fleets import Fleets
from experiments.importers.synthesis.report.fold import fold, part
from experiments.importers.synthesis.report.population import Population
from experiments.importers.synthesis.report.recruitment import Recruitment, curve_code, scaled
from mse.arrays import Bools, Floats
from mse.contracts.given_history import ReportedTarget
from mse.contracts.schedules import Outlook, Schedules
from mse.population.stock_recruit import StockRecruit, SurvivalCurve
from mse.quotients import ratio

_MOST_STEPS = 50
# How many years a folded future takes to pass from the forecast's mix of fish to a steady one.
_SETTLING_YEARS = 10


def has_benchmarks(population: Population) -> bool:
    """Whether the run worked any out."""
    return population.tables.derived("SSB_unfished") > 0 and any(
        population.tables.derived(each) > 0 for each in ("SSB_SPR(?:tgt)?", "SSB_Btgt", "SSB_MSY")
    )


class Benchmarks:
    """The report's reference points, and the rates and the curve that they rest on."""

    def __init__(self, population: Population, recruitment: Recruitment, fleets: Fleets) -> None:
        self._population, self._recruitment = population, recruitment
        # The forecast may hold a fleet's F that the benchmarks scale with the others'.
        self._fixed, self._held = (
            fleets.fixed_in_benchmarks,
            fleets.fixed & ~fleets.fixed_in_benchmarks,
        )
        self._tables, self._model = tables, _ = population.tables, population.model
        self.notes: list[str] = []
        self._b0, self._r0 = tables.derived("SSB_unfished"), tables.derived("Recr_unfished")
        self._stated = profile.stated_targets(tables, self._b0)
        self._points = profile.points(tables)
        # A folded fishery is exact at one level of the stock alone: the middle of the targets.
        levels = [each.spawning_biomass for each in self._stated] or [0.4 * self._b0]
        self._point = self._nearest(float(np.median(np.unique(levels))))
        self._curve, self._rates = self._stock_recruit(), benchmark_rates(population)

    def outlook(self) -> Outlook:
        """Folded unfished for the biology, so that B0 holds, and at a target for the fishery."""
        model, biology, rates = self._model, self._population.biology, self._rates
        equilibrium, f = self._fishery(rates)
        unfished, fished = (fold(model, equilibrium.at(rates, each)) for each in (0 * f, f))
        schedules = merged(model, unfished, fished)
        counted = unfished.numbers[0, :, biology.youngest].sum() / self._recruitment.virgin.r0
        fixed = self._fixed | self._held
        fixed_f = np.where(self._held, self._population.folded.f[-1], fished.f[0])
        return Outlook(
            schedules=part(schedules, slice(None), biology.youngest),
            f_share=shares(fished.f, fixed),
            stock_recruit=scaled(self._curve, float(counted)),
            bycatch_f=np.where(fixed, fixed_f, np.nan) if fixed.any() else None,
        )

    def _fishery(self, rates: Detail) -> tuple[Equilibrium, Floats]:
        """How recruits are shared out, and F by [1, season, fleet]. The report need not say which
        years these are from, so each reading is tried until one gives the profile's spawners."""
        tried = []
        shared = distributions(self._population, rates.natural_mortality[0])
        for recruits, f in product(shared, first_fs(self._population, self._fixed)):
            equilibrium = Equilibrium(self._population, recruits)
            if self._point is None:
                return equilibrium, f
            solved, miss = self._solved(equilibrium, rates._replace(f=f), self._point)
            unfished = self._spawning(equilibrium.at(rates, 0 * f)) / self._recruitment.virgin.r0
            misses = round(abs(unfished * self._r0 / self._b0 - 1), 4), miss
            tried.append((misses, equilibrium, solved))
            if max(misses) < 1e-4 or not self._model.folded:
                break
        return min(tried, key=lambda each: each[0])[1:]

    def settled(self, forecast: Schedules) -> Schedules:
        """A folded forecast, and after it a passage to its last rates as folded at equilibrium.

        Its last mix of areas and morphs is that of one year. Were it kept for ever, a steady F
        would not lead to the equilibria of the benchmarks, even with the same settings.
        """
        detail, model, biology = self._population.detail, self._model, self._population.biology
        gears = Gears._make(each[-1:] for each in detail.gears)
        m, weight, fecundity, f = (each[-1:] for each in detail[1:-1])
        rates, directed = Detail(np.empty(0), m, weight, fecundity, f, gears), f[..., ~self._fixed]
        if not model.folded or self._point is None or directed.sum() < 1e-7:
            return forecast
        f = np.where(self._fixed, f, f * self._point.f / directed.sum())
        equilibrium = Equilibrium(self._population, biology.numbers[-1, 0, :, :, 0])
        folds = (fold(model, equilibrium.at(rates, each)) for each in (0 * f, f))
        steady = part(merged(model, *folds), slice(None), biology.youngest)
        way = np.linspace(0, 1, _SETTLING_YEARS + 1)[1:]
        return Schedules._make(
            first
            if first is None or last is None
            else np.concatenate([first, first[-1] + np.multiply.outer(way, last[0] - first[-1])])
            for first, last in zip(forecast, steady, strict=True)
        )

    @property
    def b0(self) -> float | None:
        """In 3.24 the figure is the virgin one, whatever the biology of the benchmarks."""
        if not self._tables.report.before(3, 30):
            return self._b0
        rates, detail = self._rates, self._population.detail
        pairs = [
            (rates.fecundity, detail.fecundity),
            (rates.natural_mortality, detail.natural_mortality),
        ]
        same = all(np.allclose(ours[0], past[0], rtol=1e-3) for ours, past in pairs)
        return self._b0 if same else None

    @cached_property
    def counted(self) -> Bools:
        """[fleet]. A report's yields hold the bycatch, but its MSY may be the others' greatest."""
        if self._held.any():
            return ~(self._fixed | self._held)
        every = np.ones_like(self._fixed)
        if self._fixed.any() and profile.is_true_msy(self._tables, self._stated):
            peak_of = partial(profile.higher_peak, self._points, self._stated[-1])
            if peak_of(every) and not peak_of(~self._fixed):
                return ~self._fixed
        return every

    def targets(self) -> tuple[ReportedTarget, ...]:
        """Those that we can work out again."""
        if why := self._why_unchecked():
            self.notes += [f"The report's targets are not checked: {why}.", *self._own_msy(".")]
            return ()
        found = {each.kind: target for each in self._stated if (target := self._target(each))}
        if why := profile.why_not_msy(self._tables, self._stated, self._points, self.counted):
            found.pop("msy", None)
            self.notes += self._own_msy(f". It is not compared with ours, since {why}.")
        elif "msy" not in found:
            self.notes += self._own_msy(". It is not compared, since no profile gives it by fleet.")
        if less := [
            f"{found[each.kind].dead_catch:,.6g} t for its {each.dead_catch:,.6g} t"
            for each in self._stated
            if each.kind in found
            and not self.counted.all()
            and found[each.kind].dead_catch < 0.999 * each.dead_catch
        ]:
            self.notes.append(
                "The report's yields are compared without bycatch, and so are less than its "
                f"Dead_Catch figures: {', and '.join(less)}."
            )
        return tuple(found.values())

    def _own_msy(self, ending: str) -> list[str]:
        catch = self._tables.derived("Dead_Catch_MSY", "TotYield_MSY")
        spawning = self._tables.derived("SSB_MSY")
        figures = f"The report's MSY is {catch:,.6g} t at a spawning biomass of {spawning:,.6g}"
        return [figures + ending] if catch or spawning else []

    def _target(self, stated: profile.Target) -> ReportedTarget | None:
        """With the yield of the fleets that are counted, if the report gives that."""
        kind, spawning, catch = stated
        point, recruits = self._nearest(spawning), self._curve.recruitment(spawning)
        if point and abs(point.spawning_biomass / spawning - 1) < 1e-4:
            recruits, catch = point.recruits, float(point.dead_catch[self.counted].sum())
        elif not self.counted.all():
            return None
        levels = {"depletion": 1.0, "spr": self._r0 / recruits, "msy": 0.0}
        level = levels[kind] * spawning / self._b0
        return ReportedTarget(kind=kind, level=level, spawning_biomass=spawning, dead_catch=catch)

    def _why_unchecked(self) -> str:
        curve = self._curve
        if self.b0 is None:
            return "this version works them out from its virgin stock"
        if self._held.any():
            return (
                "they scale the F of bycatch with the other fleets', while its forecast and our "
                "reference points hold it fixed"
            )
        if self._point is None and (~self._fixed).sum() > 1:
            return "it has no SPR/YPR_Profile, so recent years' shares of F stand in for its own"
        if (
            isinstance(curve, SurvivalCurve)
            and curve.shape != 1
            and self._tables.report.version < (3, 30, 25)
        ):
            return (
                "until 2026 Stock Synthesis had a wrong equilibrium for the survival curve with "
                "β other than 1. Our reference points are those of the curve, and differ from its"
            )
        return ""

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

    def _solved(
        self, equilibrium: Equilibrium, rates: Detail, point: profile.Point
    ) -> tuple[Floats, float]:
        """The F that shares the catch among fleets as a row of the profile does, and by how much
        its spawning biomass per recruit then misses that row's."""
        model, gears, f = self._model, rates.gears, rates.f
        weight = gears.landed * gears.landed_weight + (1 - gears.landed) * gears.discard_weight
        per_recruit = self._recruitment.virgin.r0 / point.recruits
        for _ in range(_MOST_STEPS):
            numbers = equilibrium.at(rates, f).numbers
            seasons = seasonal_survival(model, rates.natural_mortality, f, gears.killed)
            tonnes = (exposed(model, numbers, seasons) * gears.killed * weight).sum(axis=(3, 4)) * f
            before = f
            f = f * np.minimum(ratio(point.dead_catch * per_recruit, tonnes.sum(axis=1), 0), 1e3)
            directed = ratio(f * point.f, f[..., ~self._fixed].sum(keepdims=True), 0)
            # The forecast states the F of bycatch, which is the benchmarks' too.
            f = np.where(self._fixed, before if len(model.forecast_years) else f, directed)
            if np.allclose(f, before, rtol=1e-5, atol=0):
                break
        spawning = self._spawning(equilibrium.at(rates, f))
        return f, abs(spawning / (point.spawning_biomass * per_recruit) - 1)

    def _spawning(self, steady: Detail) -> float:
        seasons = seasonal_survival(
            self._model, steady.natural_mortality, steady.f, steady.gears.killed
        )
        return float((spawners(self._model, steady.numbers, seasons) * steady.fecundity).sum())


def shares(f: Floats, fixed: Bools, otherwise: Floats | None = None) -> Floats:
    """[year, fleet], of the summed F of the fleets that are not `fixed`."""
    directed = np.where(fixed, 0, f)
    even = ~fixed / (~fixed).sum() if otherwise is None else otherwise
    total = directed.sum(axis=-1, keepdims=True)
    return ratio(directed, np.where(total > 1e-7, total, 0), even)
