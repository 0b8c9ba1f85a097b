"""Figures of the metrics of a closed loop."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from pandas import DataFrame

from experiments.design.questions import REFERENCE_SET
from experiments.reports.figures import style
from experiments.reports.figures.cells import Cells, NothingToDrawError, require
from experiments.reports.figures.panels import Panels, count_in_whole_numbers
from experiments.reports.tables.meanings import meaning_of
from experiments.reports.tables.study_tables import label
from experiments.results.performance import on_front
from experiments.results.results import Results
from mse.metrics.moments import Summary
from mse.metrics.named import STANDARD
from mse.metrics.objectives import doubt

_MOST_NAMED_IN_LEGEND = 7


def objectives(results: Results) -> Panels:
    """Each objective on the reference set, with the interval that decides its verdict."""
    asked = results.questions.objectives
    if not asked:
        raise NothingToDrawError("the experiment states no objectives")
    table = results.objectives()
    table = table[table["operating_model"] == REFERENCE_SET]
    procedures = list(table["procedure"].unique())
    figure = Panels([metric_title(results, each) for each in asked], rows=procedures)
    key: dict[str, Artist] = {}
    looks = {
        "pass": (style.BLUE, "o"),
        "too close": (style.ORANGE, "D"),
        "fail": (style.VERMILION, "X"),
    }
    for panel, (name, objective) in zip(figure.panels, asked.items(), strict=True):
        rows = table[table["objective"] == name]
        summaries = map(Summary._make, rows[list(Summary._fields)].itertuples(index=False))
        reaches = np.array([doubt(each, objective.metric.is_probability) for each in summaries])
        ends = rows["value"].to_numpy() + np.outer((-1, 1), reaches)
        panel.hlines(
            range(len(rows)),
            *np.clip(ends, 0, 1) if objective.metric.is_probability else ends,
            color="#888888",
        )
        for verdict, (colour, marker) in looks.items():
            at = np.flatnonzero(rows["verdict"] == verdict)
            (key[verdict],) = panel.plot(rows["value"].iloc[at], at, marker, color=colour)
        key["threshold"] = panel.axvline(objective.threshold, **style.GUIDE)
    return figure.keyed(key)


def metrics(results: Results, names: Sequence[str] | None = None) -> Panels:
    """Metrics ± two standard errors, on every operating model; by default those traded off."""
    asked, table = results.questions, results.table()
    names = require("metric", names or asked.front_metrics(), asked.all_metrics())
    procedures, models = (list(table[each].unique()) for each in ("procedure", "operating_model"))
    figure = Panels([metric_title(results, each) for each in names], rows=procedures)
    key: dict[str, Artist] = {}
    for panel, name in zip(figure.panels, names, strict=True):
        for number, model in enumerate(models):
            rows = table[(table["metric"] == name) & (table["operating_model"] == model)]
            key[model] = draw_row_points(panel, rows, procedures, number, len(models))
    return figure.keyed(key)


def trade_off(results: Results, *, operating_model: str | None = None) -> Panels:
    """The first metric that is traded off against each other; by default on the reference set."""
    asked, table = results.questions, results.front()
    first, *others = names = asked.front_metrics()
    if operating_model is not None:
        table = results.table()
        require("operating model", [operating_model], list(table["operating_model"].unique()))
        table = table[table["operating_model"] == operating_model]
    procedures = list(table["procedure"].unique())
    value, error = (
        table.pivot(index="procedure", columns="metric", values=each).loc[procedures, list(names)]
        for each in ("value", "error")
    )
    signs = [1 if asked.all_metrics()[name].higher_is_better else -1 for name in names]
    best = value[on_front(value.to_numpy() * signs)]
    if not len(best):
        raise NothingToDrawError("no procedure has complete replicates on every operating model")
    figure = Panels([""] * len(others), y=metric_title(results, first), share="y", size=(3.5, 3.8))
    key: dict[str, Artist] = {}
    for panel, other in zip(figure.panels, others, strict=True):
        panel.set_xlabel(style.plain(metric_title(results, other)))
        many = len(procedures) > _MOST_NAMED_IN_LEGEND
        for number, name in enumerate(procedures):
            key[name] = panel.errorbar(
                value[other][name],
                value[first][name],
                xerr=2 * error[other][name],
                yerr=2 * error[first][name],
                linestyle="none",
                markersize=7,
                elinewidth=0.6 if many else 1,
                ecolor="#c8c8c8" if many else None,
                **style.mark(number),
            )[0]
            key[name].set_zorder(3)
        key["on the front"] = panel.scatter(
            best[other], best[first], s=190, facecolors="none", edgecolors=style.INK, linewidths=0.8
        )
        for name, draw in ((first, panel.axhline), (other, panel.axvline)):
            if name in asked.objectives:
                key["threshold"] = draw(asked.objectives[name].threshold, **style.GUIDE)
    return figure.keyed(key)


def settling(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """The metrics that are traded off, as replicates are added. Level lines have had enough."""
    cells, asked = Cells(results, operating_model, procedures), results.questions
    names = asked.front_metrics()
    figure = Panels(
        [metric_title(results, each) for each in names], x="Replicates", size=(3.0, 2.4)
    )
    key: dict[str, Artist] = {}
    for panel, name in zip(figure.panels, names, strict=True):
        metric = asked.all_metrics()[name]
        for procedure, values in cells.read(metric.values).items():
            counts = np.arange(1, len(values) + 1)
            (key[procedure],) = panel.plot(
                counts,
                metric.summarise(values.cumsum(axis=0) / counts[:, None]),
                markevery=[-1],
                linewidth=1.2,
                **style.mark(cells.procedures.index(procedure)),
            )
        count_in_whole_numbers(panel.xaxis)
    return figure.keyed(key)


def draw_row_points(
    panel: Any, table: DataFrame, procedures: list[str], number: int, count: int
) -> Artist:
    """One of several series, ± two standard errors, each value on its procedure's row."""
    rows = np.array([procedures.index(each) for each in table["procedure"]])
    return panel.errorbar(
        table["value"],
        rows + 0.6 * ((number + 0.5) / count - 0.5),
        xerr=2 * table["error"],
        linestyle="none",
        markersize=4,
        elinewidth=1,
        **style.mark(number),
    )[0]


def metric_title(results: Results, name: str) -> str:
    """A standard metric's label; or a user's name for one, and what it measures."""
    metric = results.questions.all_metrics()[name]
    return label(name) if metric == STANDARD.get(name) else f"{name}: {meaning_of(metric)}"
