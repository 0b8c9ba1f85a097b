"""What a study found, in plain sentences."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pandas import DataFrame

from experiments.design.questions import REFERENCE_SET
from experiments.files.messages import counted
from experiments.reports.answers.answer import Answer
from experiments.reports.answers.phrases import listed, percent, ranged, rounded, share
from experiments.results.performance import overall, performance
from experiments.results.results import Results
from experiments.store.reading import Store
from mse.errors import InputError
from mse.metrics.moments import Summary
from mse.metrics.named import STANDARD
from mse.metrics.objectives import doubt

_CATCH_AND_RISK = ("mean_catch", "p_critical")
_FEW_REPLICATES = 100
_MOST_ESTIMATORS_TOLD = 4
_SMALL_PRINT = (
    "Brackets hold 95% intervals of Monte Carlo error: how far a figure could move if more "
    "replicates were run. They do not cover the chance that the operating models are wrong."
)


def study_answer(results: Results) -> Answer:
    """From the complete replicates alone."""
    if not completed(results).any():
        return Answer(["No replicate is complete yet, so there is no answer."], [])
    if is_withheld(results):
        return Answer(["Status cannot be measured, so there is no answer."], [*results._cautions])
    study = results.questions.study
    sentences = [*(_bias if study == "estimator_bias" else _procedures)(results)]
    if study == "reference_points":
        sentences += _zones(results)
    return Answer(sentences, [*_cautions(results)], _SMALL_PRINT)


def completed(results: Results) -> Any:
    """The number of complete replicates, by operating model and procedure."""
    table = results.table()
    table = table[table["operating_model"] != REFERENCE_SET]
    return table.groupby(["operating_model", "procedure"], sort=False)["replicates"].max()


def is_withheld(results: Results) -> bool:
    """Whether some metric is, for resting on a reference point of zero."""
    counts = results.table().groupby(["operating_model", "procedure"])["replicates"]
    return bool((counts.min() < counts.max()).any())


def on_reference_set(results: Results) -> dict[str, dict[str, Summary]]:
    """By procedure and metric, for the procedures that have complete replicates there."""
    found: dict[str, dict[str, Summary]] = {}
    for (model, procedure, name), summary in results._performance.items():
        if model == REFERENCE_SET and summary.replicates:
            found.setdefault(procedure, {})[name] = summary
    metrics = results.questions.all_metrics()
    return {procedure: each for procedure, each in found.items() if len(each) == len(metrics)}


def _procedures(results: Results) -> Iterator[str]:
    asked, found = results.questions, on_reference_set(results)
    if not found:
        yield "No procedure has complete replicates on every operating model yet."
        return
    candidates, among = list(found), ""
    if asked.objectives:
        verdicts = {name: overall(asked.objectives, each) for name, each in found.items()}
        passing, close, failing = (
            [name for name in found if verdicts[name] == verdict]
            for verdict in ("pass", "too close", "fail")
        )
        goal = "every objective" if len(asked.objectives) > 1 else "the objective"
        meet = f"{len(passing)} clearly {'meets' if len(passing) == 1 else 'meet'} {goal}"
        yield (
            f"Of {counted(len(found), 'procedure')}, "
            + (f"{meet}: {listed(passing)}." if passing else f"none clearly meets {goal}.")
            + (f" Too close to call: {listed(close)}." if close else "")
            + (f" Clearly falling short: {listed(failing)}." if failing else "")
        )
        candidates = passing or close or failing
        if len(candidates) < len(found):
            among = f"Of those that {'meet' if passing else 'may meet'} {goal}, "
    # A user's metric may have taken either name.
    is_usual = all(asked.all_metrics()[name] == STANDARD[name] for name in _CATCH_AND_RISK)
    if not asked.objectives:
        catches, risks = ([each[name].value for each in found.values()] for name in _CATCH_AND_RISK)
        spread = (
            f"Across {len(found)} procedures the mean catch is {_span(catches, rounded)} t a year, "
            f"and the stock is in the critical zone in {_span(risks, percent)} of years. "
        )
        yield (spread if is_usual and len(found) > 1 else "") + "No objectives were stated."
    if is_usual:
        yield from _catch_and_risk(results, found, candidates, among)


def _catch_and_risk(
    results: Results, found: dict[str, dict[str, Summary]], candidates: list[str], among: str
) -> Iterator[str]:
    by_catch = sorted(candidates, key=lambda name: -found[name]["mean_catch"].value)
    best = by_catch[0]
    if len(candidates) > 1:
        rivals = _rivals(results, best, candidates)
        yield f"{among}“{best}” gives the largest catch. Under it, {_outcome(found[best])}{rivals}"
    else:
        yield f"Under “{best}”, {_outcome(found[best])}"
    fishing = [name for name in by_catch if found[name]["mean_catch"].value > 0] or [best]
    safest = min(fishing, key=lambda name: found[name]["p_critical"].value)
    if safest != best:
        yield (
            f"Among the same procedures, “{safest}” fished with the least risk: "
            f"{_outcome(found[safest])}"
        )
    stand_ins = _stand_ins(results)
    usable = next((name for name in fishing if name not in stand_ins), best)
    if usable not in (best, safest):
        yield (
            f"Of those among them that could run on real data, “{usable}” gave the most: "
            f"{_outcome(found[usable])}"
        )
    if len(models := results.settings["operating_models"]) > 1:
        weights, table = results.questions.weights(models), results.table()
        worst = _largest(table[(table["metric"] == "p_critical") & (table["procedure"] == best)])
        highest = (
            f" The risk of “{best}” is highest on “{worst['operating_model']}”, at "
            f"{share(_summary(worst))}."
        )
        yield (
            f"These figures are {'averaged over' if len(weights) > 1 else 'for'} {listed(weights)}."
            f"{highest if worst['value'] > 0 else ''}{_fails_somewhere(results, best)}"
        )


def _stand_ins(results: Results) -> list[str]:
    """The procedures that are handed the truth."""
    return [
        name
        for name, each in results.settings["procedures"].items()
        if (each.get("estimator") or {}).get("kind") in ("perfect", "shortcut")
    ]


def _outcome(metrics: dict[str, Summary]) -> str:
    return (
        f"the catch averages {ranged(metrics['mean_catch'], rounded, ' t a year')}, and the stock "
        "is in the critical zone, at or below 0.4 BMSY, "
        f"in {share(metrics['p_critical'])} of years."
    )


def _rivals(results: Results, best: str, candidates: list[str]) -> str:
    """Paired, since shared luck can hide a sure difference within each one's own error."""
    gaps = performance(Store(results.path), results.questions, best)
    behind = {name: gaps[REFERENCE_SET, name, "mean_catch"] for name in candidates if name != best}
    tied = [name for name, gap in behind.items() if not -gap.value > doubt(gap, False)]
    return f" Its lead in catch over {listed(tied)} is within Monte Carlo error." if tied else ""


def _fails_somewhere(results: Results, procedure: str) -> str:
    table = results.objectives()
    table = table[(table["procedure"] == procedure) & (table["verdict"] == "fail")]
    models = [each for each in table["operating_model"].unique() if each != REFERENCE_SET]
    return f" “{procedure}” fails an objective on {listed(models)}." if models else ""


def _zones(results: Results) -> Iterator[str]:
    table = results.zones()
    if not len(table):
        return
    right, hopeful, unfished = (
        table[table["statistic"] == each]
        for each in ("right_zone", "too_hopeful", "unfished_below_limit")
    )
    span = _span(list(right["value"]), percent)
    yield f"Assessments put the stock in its true zone in {span} of years." + _worst(
        hopeful, " They were too hopeful most often for {}, in {} of years."
    )
    if told := _worst(
        unfished,
        "Even unfished, the stock would be at or below the limit of {} in {} of years.",
    ):
        yield told
    with suppress(InputError):  # The long runs are not there.
        table = results.stochastic_msy().query("statistic == 'msy_ratio'").dropna(subset="value")
        if len(table):
            lowest = _largest(table, -table["value"])
            yield (
                f"The best constant fishing rate yields {ranged(_summary(lowest), percent)} of the "
                f"deterministic MSY on “{lowest['operating_model']}”"
                + (", where that share is lowest." if len(table) > 1 else ".")
            )


def _worst(table: DataFrame, sentence: str) -> str:
    row = _largest(table)
    return sentence.format(_cell(row), share(_summary(row))) if row["value"] > 0 else ""


def _bias(results: Results) -> Iterator[str]:
    table = results.errors().query("quantity == 'b_over_bmsy'").dropna(subset="value")
    medians = table[table["statistic"] == "median_error"]
    if not len(medians):
        yield "No assessment converged, so nothing can be said of bias."
        return
    rows = sorted(medians.to_dict("records"), key=lambda row: -abs(row["value"]))
    clear = sum(abs(row["value"]) > max(doubt(_summary(row), False), 1e-9) for row in rows)
    yield (
        f"Estimates of stock status, B/BMSY, are clearly biased in {clear or 'none'} of "
        f"{counted(len(rows), 'pair')} of estimator and operating model."
        + (" The most and the least biased follow." if len(rows) > _MOST_ESTIMATORS_TOLD else "")
    )
    for row in rows if len(rows) <= _MOST_ESTIMATORS_TOLD else (rows[0], rows[-1]):
        own = table[
            (
                table[["operating_model", "procedure"]]
                == [row["operating_model"], row["procedure"]]
            ).all(axis=1)
        ]
        of = {each["statistic"]: _summary(each) for each in own.to_dict("records")}
        yield (
            f"For {_cell(row)}, the median error is "
            f"{ranged(_summary(row), _signed, lowest=-math.inf)}, and half of the estimates are "
            f"out by more than {percent(round(of['median_absolute_error'].value, 9))}."
            + (
                f" Its 90% intervals hold the truth in {share(of['coverage'])} of assessments."
                if "coverage" in of
                else ""
            )
        )
    yield "An error above zero means that the stock looks healthier than it is."


def _cautions(results: Results) -> Iterator[str]:
    counts, asked = completed(results), results.settings["replicates"]
    yield from results._cautions
    if counts.min() < asked:
        yield (
            f"The run is unfinished: {counts.sum():,} of {asked * len(counts):,} replicates are "
            "complete, over all procedures and operating models. Only those are used, so the "
            "procedures may not all have met the same luck."
        )
    if (fewest := counts[counts > 0].min()) < _FEW_REPLICATES:
        yield f"Some or all figures rest on only {counted(fewest, 'replicate')}, so they are rough."
    if results.questions.study != "estimator_bias" and (stand_ins := _stand_ins(results)):
        yield (
            f"There is no real assessment in {listed(stand_ins)}. Such a benchmark is "
            "handed the true stock, exactly or with simulated error."
        )
    fits = results.fits()
    fits["failed"] = fits[["not_converged", "estimator_error", "rule_error"]].sum(axis=1)
    fits["tried"] = fits["failed"] + fits["converged"]
    if fits["failed"].any():
        worst = _largest(fits, fits["failed"] / fits["tried"])
        yield (
            f"The fit or the rule failed {counted(fits['failed'].sum(), 'time')}, most often for "
            f"{_cell(worst)}: {worst['failed']:,} of its {worst['tried']:,} assessments. The "
            "procedure's fallback then set the TAC. Those years count in catch and risk, but not "
            "in estimation errors."
        )
    if fits["on_bound"].any():
        worst = _largest(fits, fits["on_bound"] / fits["tried"])
        yield (
            f"Some fits rest on a parameter's bound, most often for {_cell(worst)}: "
            f"{worst['on_bound']:,} of its {worst['tried']:,} assessments."
        )


def _span(values: list[float], text: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys((text(min(values)), text(max(values)))))


def _largest(table: DataFrame, by: Any = None) -> Any:
    return table.iloc[np.nanargmax(table["value"] if by is None else by)]


def _signed(error: float) -> str:
    return f"{round(error, 3) + 0.0:+.1%}"


def _cell(row: Any) -> str:
    return f"“{row['procedure']}” on “{row['operating_model']}”"


def _summary(row: Any) -> Summary:
    return Summary(row["value"], row["error"], int(row["replicates"]))
