"""A Report.sso as a given history, with the report's own future, benchmarks and figures."""

import re
from pathlib import Path

import numpy as np

from experiments.files.toml_file import problems_of
from experiments.importers.synthesis.report import refusals
from experiments.importers.synthesis.report.benchmarks import Benchmarks, has_benchmarks, shares
from experiments.importers.synthesis.report.data.reading import with_data
from experiments.importers.synthesis.report.fishing_rate import fishing_rate
from experiments.importers.synthesis.report.fleets import Fleets
from experiments.importers.synthesis.report.fold import by_sex, part
from experiments.importers.synthesis.report.population import Population
from experiments.importers.synthesis.report.recruitment import Recruitment, scaled
from experiments.importers.synthesis.report.sections import Report
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Floats
from mse.contracts.given_history import GivenHistory, Reported, ReportedForecast
from mse.contracts.schedules import Outlook
from mse.population.stock_recruit import StockRecruit
from mse.quotients import ratio


def read_report(path: Path) -> list[GivenHistory]:
    """A report holds one estimate, so there is one history."""
    report = Report(path)
    with problems_of(path):
        refusals.refuse_what_is_incomplete(report)
        tables = Tables(report)
        refusals.refuse_what_is_not_modelled(tables)
        return [with_data(_Reading(Population(tables)).history(), report, tables.model)]


class _Reading:
    def __init__(self, population: Population) -> None:
        self._population, self._tables = population, population.tables
        self._model, self._folded = population.model, population.folded
        self._recruitment = Recruitment(self._tables)
        self._past, self._youngest = len(self._model.years), population.biology.youngest
        self._virgin = self._at_new_year(population.biology.virgin)
        self._notes = [*population.notes, *_linked_parameters(self._tables)]
        self._fleets = Fleets(self._tables, self._folded.f)
        self._fixed = self._fleets.fixed
        biology = population.biology
        if (
            (biology.settling_age == 0) & (biology.settling_season < self._model.spawning_season)
        ).any():
            self._notes.append(
                "Recruits of age 0 that are born in a season before spawning come from the year "
                "before's spawners in the report, and from their own year's in our future."
            )

    def history(self) -> GivenHistory:
        model, folded, past = self._model, self._folded, self._past
        recruitment, youngest = self._recruitment, self._youngest
        benchmarks = None
        if has_benchmarks(self._population):
            benchmarks = Benchmarks(self._population, recruitment, self._fleets)
        else:
            self._notes.append(
                "The report has no benchmarks, so reference points are at the future's rates."
            )
        benchmark = benchmarks.outlook() if benchmarks else None
        curve = self._counted(recruitment.future())
        by_year = [self._counted(recruitment.past(max(row - youngest, 0))) for row in range(past)]
        recruits = folded.numbers[-1, :, youngest] + 1e-100
        counts_bycatch = self._fixed.any() and (not benchmarks or benchmarks.counted.all())
        rate, of_rate = fishing_rate(self._tables, youngest, bycatch=bool(self._fixed.any()))
        self._notes += [*self._fleets.notes(counted=bool(counts_bycatch)), *of_rate]
        future = self._future(curve, benchmark, benchmarks)
        return GivenHistory(
            years=model.years,
            ages=np.arange(youngest, model.oldest + 1),
            fleets=tuple(each.name for each in model.fleets),
            numbers=folded.numbers[: past + 1, :, youngest:].copy(),
            f=folded.f[:past].copy(),
            schedules=part(folded.schedules, slice(past), youngest),
            stock_recruit=by_year[-1],
            past_stock_recruit=tuple(by_year) if len(set(by_year)) > 1 else None,
            recruitment_sd=recruitment.parameter("SR_sigmaR"),
            recruitment_autocorrelation=recruitment.parameter("SR_autocorr"),
            spawning_time=model.spawning_time,
            female_fraction=round(recruits[0] / recruits.sum(), 5) if model.sexes == 2 else 0.5,
            catch_equation="pope" if model.pope else "baranov",
            catch_counts="with_bycatch" if counts_bycatch else "dead_catch",
            fishing_rate=rate,
            bycatch_f=np.where(self._fixed, folded.f[-1], np.nan) if self._fixed.any() else None,
            in_numbers=tuple(each.name for each in model.fleets if each.catch_in_numbers),
            unfished_numbers=self._unfished_numbers(),
            future=None if self._is_the_last_year(future, by_year[-1]) else future,
            benchmark=benchmark,
            reported=Reported(
                spawning_biomass=recruitment.spawning_biomass[:past].copy(),
                b0=benchmarks.b0 if benchmarks else self._unchanged_b0(),
                targets=benchmarks.targets() if benchmarks else (),
                forecast=self._forecast(curve),
            ),
            folded=model.folded,
            notes=(*self._notes, *recruitment.notes, *(benchmarks.notes if benchmarks else ())),
        )

    def _at_new_year(self, numbers: Floats) -> Floats:
        return by_sex(self._model, numbers[0].sum(axis=0))[:, self._youngest :]

    def _counted(self, curve: StockRecruit) -> StockRecruit:
        """Of recruits as the first age counts them, which is at the start of a season."""
        return scaled(curve, float(self._virgin[:, 0].sum() / self._recruitment.virgin.r0))

    def _future(
        self, curve: StockRecruit, benchmark: Outlook | None, benchmarks: Benchmarks | None
    ) -> Outlook:
        folded, past = self._folded, self._past
        rows = slice(past if len(self._model.forecast_years) else past - 1, None)
        if rows.start < past:
            state = (
                "a forecast that failed, with NaN" if self._model.forecast_failed else "no forecast"
            )
            self._notes.append(f"The report has {state}, so the last year's rates go on.")
        # A year in which the forecast takes nothing says nothing of the shares.
        usual = benchmark.f_share[0] if benchmark else shares(folded.f.sum(axis=0), self._fixed)
        schedules = part(folded.schedules, rows, self._youngest)
        return Outlook(
            schedules=benchmarks.settled(schedules) if benchmarks else schedules,
            f_share=shares(folded.f[rows], self._fixed, usual),
            stock_recruit=curve,
        )

    def _is_the_last_year(self, future: Outlook, last_curve: StockRecruit) -> bool:
        """If so the history needs none, and no result claims to follow a forecast."""
        return (
            not len(self._model.forecast_years)
            and len(future.schedules.weight) == 1
            and future.stock_recruit == last_curve
            and bool(self._folded.f[-1, ~self._fixed].sum() > 1e-7)
        )

    def _forecast(self, curve: StockRecruit) -> ReportedForecast | None:
        spawning, rows = self._recruitment.spawning_biomass, range(self._past, len(self._folded.f))
        if not rows:
            return None
        mean = [curve.recruitment(spawning[max(row - self._youngest, 0)]) for row in rows]
        recruits = self._folded.numbers[self._past :, :, self._youngest].sum(axis=1)
        return ReportedForecast(
            dead_catch=self._tables.catch("dead(B)")[self._past :].sum(axis=1),
            recruitment_deviation=np.log(np.maximum(ratio(recruits, np.array(mean), 1), 1e-100)),
            spawning_biomass=spawning[self._past :].copy(),
        )

    def _unchanged_b0(self) -> float | None:
        """The virgin spawning biomass, if it is that of the future too."""
        schedules, recruitment = self._folded.schedules, self._recruitment
        rates = (schedules.natural_mortality, schedules.fecundity)
        same = all(np.allclose(each[0], each[-1], rtol=1e-3) for each in rates)
        return (
            recruitment.virgin.b0 if same and recruitment.past(-1) == recruitment.virgin else None
        )

    def _unfished_numbers(self) -> Floats:
        """The virgin numbers, with the luck of each cohort that the first year holds."""
        first = self._folded.numbers[0, :, self._youngest :]
        unfished = self._virgin * ratio(
            first, self._at_new_year(self._population.biology.initial), 1
        )
        if self._youngest == 0:
            curve = self._recruitment.plain[0]
            spawning = self._recruitment.spawning_biomass[0]
            unfished[:, 0] = first[:, 0] * curve.r0 / curve.recruitment(spawning)
        return unfished


def _linked_parameters(tables: Tables) -> list[str]:
    """A link to density has the same label as one to an environmental series."""
    names = [
        found[1]
        for label, row in tables.parameters.items()
        if (found := re.match(r"(.+)_ENV_(?:add|mult|lgst)", label)) and row.number("Value")
    ]
    if not names:
        return []
    report, section = tables.report, "ENVIRONMENTAL_DATA"
    series = section in report and re.search(r"env:?_?1\b|\nYear .* 1\b", report.text(section)[1])
    cause = "an environmental series or on density" if series else "density"
    return [
        f"These parameters depend on {cause}: {', '.join(names)}. The future has the values that "
        "the report last gave them, which do not respond to the size of the stock."
    ]
