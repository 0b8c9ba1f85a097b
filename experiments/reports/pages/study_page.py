"""The report of a closed loop, of a study of reference points, or of one of bias."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from experiments.reports import figures
from experiments.reports.answers.phrases import listed, rounded
from experiments.reports.answers.study_answer import (
    completed,
    is_withheld,
    on_reference_set,
    study_answer,
)
from experiments.reports.figures.cells import MOST_REPLICATES, require
from experiments.reports.imported import meanings
from experiments.reports.pages.page import Block, Facts, Heading, Page, picture
from experiments.reports.pages.settings import settings_of, versions_of
from experiments.reports.tables.meanings import meaning_of
from experiments.reports.tables.study_tables import TABLES, label, objective_label
from experiments.reports.tables.text import Grid
from experiments.results import errors
from experiments.results.fits import ENDINGS
from experiments.results.imported import about_stocks
from experiments.results.performance import overall
from experiments.results.results import Results
from experiments.results.size import size_of
from experiments.store.reading import Store
from experiments.store.versions import versions
from mse.errors import InputError
from mse.metrics.objectives import doubt

MOST_PROCEDURES, MOST_MODELS = 9, 4
"""How many are drawn one by one, unless they are named. Tables have them all."""

_TITLES = {
    "procedures": "Management procedures in a closed loop",
    "reference_points": "Reference points in a closed loop",
    "estimator_bias": "Bias of estimators",
}
_FAN = (
    "The bands show how the replicates spread. The thin lines are the first three, which in a "
    "finished run meet the same luck in each panel. They show the booms and gaps that a median "
    "hides. The projection starts at the vertical line."
)


def study_page(
    results: Results, procedures: Sequence[str] = (), operating_models: Sequence[str] = ()
) -> Page:
    """The procedures and operating models are those to draw one by one."""
    return _Study(results, procedures, operating_models).page()


class _Study:
    def __init__(self, results: Results, procedures: Sequence[str], models: Sequence[str]) -> None:
        self.results, self.asked, self.store = results, results.questions, Store(results.path)
        self.procedures = require("procedure", procedures, self.store.procedures) or self._chosen()
        self.counts = completed(results)
        weights = self.asked.weights(self.store.operating_models)
        begun = [each for each in self.store.operating_models if self.counts[each].any()]
        self.models = require("operating model", models, self.store.operating_models)
        self.models = self.models or sorted(begun, key=lambda m: m not in weights)[:MOST_MODELS]

    def page(self) -> Page:
        study, sections = self.asked.study, dict[str, Iterator[Block]]()
        is_bias = study == "estimator_bias"
        if is_bias:
            sections |= {"Errors and coverage": self._errors(), "By year": self._yearly_errors()}
            sections["Tables of errors"] = iter(TABLES["errors"](self.results))
        sections["Objectives"] = self._objectives()
        if not is_bias:
            sections["Trade-offs"] = self._trade_offs()
        if study == "reference_points":
            sections |= {"Risk and yield": self._grid(), "Telling zones apart": self._confusion()}
        if not is_bias:
            sections["Over time"] = self._by_model(self._over_time)
            sections["Performance"] = self._performance()
        sections["Estimate against truth"] = self._by_model(self._estimates)
        sections["Failed fits"] = self._failures()
        if not is_bias:
            sections["Enough replicates?"] = self._enough()
        if is_withheld(self.results):  # The figures would divide by those reference points.
            sections = {"Performance": iter(TABLES["metrics"](self.results))}
        return Page(
            self.asked.description or _TITLES[study],
            f"{size_of(self.results.settings)}.",
            study_answer(self.results),
            (sections if self.counts.any() else {})
            | {"Imported stocks": self._imported(), "Settings": self._settings()},
        )

    def _chosen(self) -> list[str]:
        """The baseline, and then those on the front, from one end of it to the other."""
        procedures, table = self.store.procedures, self.results.front()
        table = table[table["metric"] == self.asked.front_metrics()[0]].sort_values("value")
        found = on_reference_set(self.results)
        passing = [name for name in found if overall(self.asked.objectives, found[name]) == "pass"]
        chosen = [self.asked.baseline] if self.asked.baseline in procedures else []
        chosen += sorted(passing, key=lambda name: -found[name]["mean_catch"].value)[:1]
        for rows in (table[table["on_front"]], table):
            rest = [name for name in rows["procedure"] if name not in chosen]
            room = min(MOST_PROCEDURES - len(set(chosen)), len(rest))
            chosen += [rest[at] for at in np.linspace(0, len(rest) - 1, room).round().astype(int)]
        return [name for name in procedures if name in chosen]

    def _by_model(self, blocks: Callable[..., Iterator[Block]]) -> Iterator[Block]:
        """Figures of the chosen procedures on each chosen operating model, and what they omit."""
        found: list[Block] = []
        for model in self.models:
            if own := list(blocks(operating_model=model, procedures=self.procedures)):
                found += [Heading(f"On “{model}”"), *own]
        for shown, every, option in (
            (self.procedures, self.store.procedures, "procedure"),
            (self.models, self.store.operating_models, "operating-model"),
        ):
            if found and len(shown) < len(every):
                yield (
                    f"The figures below show {len(shown)} of the {len(every)} "
                    f"{option.replace('-', ' ')}s. The option --{option} chooses others."
                )
        yield from found

    def _first_few(self) -> str:
        is_cut = self.counts.max() > MOST_REPLICATES
        return f" This rests on the first {MOST_REPLICATES:,} complete replicates." * int(is_cut)

    def _objectives(self) -> Iterator[Block]:
        if self.asked.objectives:
            yield Facts({name: meaning_of(o.metric) for name, o in self.asked.objectives.items()})
            yield from TABLES["objectives"](self.results)
            yield from picture(
                "Each objective on the reference set, with its 95% interval of Monte Carlo error.",
                figures.objectives, self.results,
            )  # fmt: skip
        if self.asked.tuning:
            yield Heading("Tuning")
            try:
                yield from TABLES["tuning"](self.results)
            except InputError as error:
                yield f"The search cannot be shown: {error}."

    def _trade_offs(self) -> Iterator[Block]:
        yield from picture(
            "On the reference set, ± two Monte Carlo standard errors. A procedure is on the front "
            "if no other does better on one measure and as well on the rest.",
            figures.trade_off, self.results,
        )  # fmt: skip
        yield from TABLES["front"](self.results)

    def _performance(self) -> Iterator[Block]:
        if len(self.store.operating_models) > 1:
            yield from picture(
                "On each operating model, ± two Monte Carlo standard errors.",
                figures.metrics, self.results,
            )  # fmt: skip
        yield (
            "Each value is ± one Monte Carlo standard error. A probability is a share of years "
            "unless its settings say otherwise. The critical zone is at or below 0.4 BMSY, and the "
            "healthy one above 0.8 BMSY. AAV is the yearly change in catch, over the catch."
        )
        yield from TABLES["metrics"](self.results)
        if self.asked.baseline:
            yield from TABLES["differences"](self.results)

    def _grid(self) -> Iterator[Block]:
        for model in self.models:
            for name in self.asked.front_metrics():
                caption = (
                    f"{label(name)} on “{model}”. Darker is more; errors are under Performance."
                )
                yield from picture(caption, figures.grid, self.results, name, operating_model=model)
        with suppress(InputError):  # The long runs are not there.
            table = list(TABLES["stochastic_msy"](self.results))
            yield "The largest long-run mean catch at a constant F, beside the deterministic MSY."
            yield from table

    def _confusion(self) -> Iterator[Block]:
        caption = (
            "Shares of assessed years, in each rule's own zones. On the rising diagonal the "
            "assessment was right; below it, too hopeful."
        )
        yield from self._by_model(
            lambda **of: picture(caption, figures.confusion, self.results, **of)
        )
        yield Heading("Every procedure")
        yield from TABLES["zones"](self.results)

    def _errors(self) -> Iterator[Block]:
        if self.counts.max() > errors.MOST_REPLICATES:
            yield f"Errors and coverage rest on the first {errors.MOST_REPLICATES:,} replicates."
        yield from picture(
            "The median of estimate over truth, less one, ± two Monte Carlo standard errors.",
            figures.errors, self.results,
        )  # fmt: skip
        yield from picture(
            "How often a 90% interval held the truth, ± two Monte Carlo standard errors. Left of "
            "the line, an estimator is surer than it should be.",
            figures.coverage, self.results,
        )  # fmt: skip

    def _yearly_errors(self) -> Iterator[Block]:
        caption = "The median error of each year's assessments. A band holds 90% of the errors."
        return self._by_model(
            lambda **of: picture(caption, figures.yearly_errors, self.results, **of)
        )

    def _over_time(self, **of: Any) -> Iterator[Block]:
        fans = {
            "b_over_bmsy": f"True biomass. The dashed lines part the three zones. {_FAN}",
            "catch": "Catch.",
            "f_over_fmsy": "Fishing mortality. Each panel has its own scale.",
        }
        for variable, caption in fans.items():
            yield from picture(
                caption + self._first_few(), figures.trajectories, self.results, variable, **of
            )
        for caption, draw in (
            ("The zone that the stock is truly in.", figures.zones),
            (
                "The Kobe plot. Left of the dashed line biomass is below BMSY, and above the other "
                "F is over FMSY. Points beyond the axes are drawn on their edge.",
                figures.kobe,
            ),
        ):
            yield from picture(caption + self._first_few(), draw, self.results, **of)

    def _estimates(self, **of: Any) -> Iterator[Block]:
        return picture(
            "Above the line, the stock looked healthier than it was. The axes are logarithmic, and "
            "a panel holds at most its first 3,000 assessments.",
            figures.estimates, self.results, **of,
        )  # fmt: skip

    def _failures(self) -> Iterator[Block]:
        table = self.results.fits()
        table = table[table[[*ENDINGS[1:], "on_bound"]].any(axis=1)]
        if not len(table):
            yield "No fit or rule failed, and no fit rested on a bound."
            return
        yield "Counts of assessments, where any failed or rested on a bound."
        cells = [f"{p} on {m}" for m, p in table[["operating_model", "procedure"]].to_numpy()]
        counts = {n.replace("_", " "): [f"{v:,}" for v in table[n]] for n in (*ENDINGS, "on_bound")}
        yield Grid("", cells, counts)
        for cell, failure in zip(cells, table["first_failure"], strict=True):
            if failure:
                yield f"The first failure of {cell}: {failure}"
        caption = "When the fit or the rule failed." + self._first_few()
        yield from self._by_model(
            lambda **of: picture(caption, figures.failures, self.results, **of)
        )

    def _enough(self) -> Iterator[Block]:
        found = on_reference_set(self.results)
        if found:
            widest = {
                name: np.fmax.reduce(
                    [doubt(each[name], metric.is_probability) for each in found.values()]
                )
                for name, metric in self.asked.all_metrics().items()
                if name in (*self.asked.front_metrics(), *self.asked.objectives)
            }
            told = [
                f"± {rounded(v)} for “{label(k)}”" for k, v in widest.items() if not np.isnan(v)
            ]
            yield (
                f"On the reference set, the widest 95% intervals are {'; '.join(told)}. Four times "
                "the replicates would halve them; a run can be extended with --replicates."
                if told
                else "One replicate says nothing of its own error."
            )
        needed = {
            objective_label(name, objective): [
                _needed(objective.replicates_to_call(each[name]))
                if objective.verdict(each[name]) == "too close"
                else ""
                for each in found.values()
            ]
            for name, objective in self.asked.objectives.items()
        }
        if rows := [at for at in range(len(found)) if any(each[at] for each in needed.values())]:
            yield "Roughly the replicates that would settle each close call, if its value held."
            names = list(found)
            yield Grid(
                "",
                [names[at] for at in rows],
                {k: [v[at] for at in rows] for k, v in needed.items()},
            )
        elif needed and found:
            yield "There were enough to call every objective for every procedure."
        caption = (
            "Values as replicates are added. Lines that still wander need more." + self._first_few()
        )
        yield from self._by_model(
            lambda **of: picture(caption, figures.settling, self.results, **of)
        )

    def _imported(self) -> Iterator[Block]:
        """Operating models of which the same can be said stand together."""
        alike: dict[tuple[str, ...], list[str]] = {}
        for model, about in about_stocks(self.store).items():
            terms = meanings(about["terms"], self.store.settings["operating_models"][model])
            said = f"“{about['name']}” is {about['origin']}. {' '.join(terms)}", *about["notes"]
            alike.setdefault(said, []).append(model)
        for sentences, models in alike.items():
            yield Heading(f"In {listed(models)}")
            yield from sentences

    def _settings(self) -> Iterator[Block]:
        yield from settings_of(self.results.settings)
        yield from versions_of(
            {"The run": self.store.chunks.attributes["versions"], "This report": versions()}
        )


def _needed(replicates: float) -> str:
    if math.isnan(replicates):
        return "unknown"
    if replicates > 1e6:
        return "over a million"
    step = 10 ** max(int(math.log10(replicates)) - 1, 0)
    return f"{math.ceil(replicates / step) * step:,}"
