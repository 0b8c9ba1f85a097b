"""Figures of a study of reference points: values over a grid of rules, and mistaken zones."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from experiments.reports.figures import style
from experiments.reports.figures.cells import Cells, NothingToDrawError, require
from experiments.reports.figures.panels import Panels
from experiments.reports.figures.performance import metric_title
from experiments.results.results import Results
from experiments.results.zones import ZONES
from mse.arrays import Floats


def grid(
    results: Results, metric: str = "p_critical", *, operating_model: str | None = None
) -> Panels:
    """A metric over the last two settings of each grid of procedures. Darker is more."""
    require("metric", [metric], results.questions.all_metrics())
    table, model = results.table(), Cells(results, operating_model, None).model
    table = table[(table["metric"] == metric) & (table["operating_model"] == model)]
    sheets: dict[tuple[str, str, str], dict[tuple[str, str], float]] = defaultdict(dict)
    for procedure, value in table[["procedure", "value"]].to_numpy():
        if match := re.fullmatch(r"(.*?)\[(\w[\w.]*=.*)\]", procedure):
            *rest, down, across = ["=", *re.split(r", (?=[\w.]+=)", match[2])]
            (y, row), (x, column) = (each.partition("=")[::2] for each in (down, across))
            sheets[", ".join([match[1], *rest[1:]]), x, y][row, column] = value
    # A tuned procedure is named like a grid of one.
    sheets = {name: each for name, each in sheets.items() if len(each) > 1}
    values = np.array([value for each in sheets.values() for value in each.values()])
    if not np.isfinite(values).any():
        raise NothingToDrawError("no grid of procedures has complete replicates")
    axes = [[list(dict.fromkeys(at)) for at in zip(*each, strict=True)] for each in sheets.values()]
    most_rows, most_columns = np.max([[len(rows), len(columns)] for rows, columns in axes], axis=0)
    figure = Panels(
        [f"{metric_title(results, metric)}, under {name}" for name, _, _ in sheets],
        size=(max(0.9 + 0.5 * most_columns, 2.8), 1.1 + 0.3 * most_rows),
    )
    for panel, ((_, x, y), sheet), (rows, columns) in zip(
        figure.panels, sheets.items(), axes, strict=True
    ):
        cells = np.array([[sheet.get((r, c), np.nan) for c in columns] for r in rows])
        form = "{:,.0f}" if np.nanmax(np.abs(values)) >= 100 else "{:.3f}"
        _draw_cells(panel, cells, rows, columns, form, (np.nanmin(values), np.nanmax(values)))
        panel.set(xlabel=style.plain(x), ylabel=style.plain(y))
    return figure.keyed()


def confusion(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """The share of years in each pair of true and estimated zone, as its rule has them."""
    cells, table = Cells(results, operating_model, procedures), results.confusion()
    table = table[
        (table["operating_model"] == cells.model) & table["procedure"].isin(cells.procedures)
    ]
    if not len(table):
        raise NothingToDrawError("none of these procedures has been assessed with control points")
    found: dict[Any, Any] = dict(list(table.groupby("procedure", sort=False)))
    figure = Panels(list(found), x="Estimated zone", y="True zone", share="y", size=(2.0, 2.0))
    for panel, rows in zip(figure.panels, found.values(), strict=True):
        shares = rows.pivot(index="true_zone", columns="estimated_zone", values="value")
        _draw_cells(
            panel, shares.loc[[*ZONES], [*ZONES]].to_numpy(), ZONES, ZONES, "{:.1%}", (0, 1)
        )
    return figure.keyed()


def _draw_cells(
    panel: Axes,
    values: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    form: str,
    limits: tuple[float, float],
) -> None:
    """Each cell holds its number, so the shade needs no scale."""
    shades = (values - limits[0]) / ((limits[1] - limits[0]) or 1)
    panel.pcolormesh(shades, cmap=colormaps["Blues"], vmin=-0.05, vmax=1.1, edgecolors="white")
    for (row, column), value in np.ndenumerate(values):
        text = "n/a" if np.isnan(value) else form.format(value)
        colour = "white" if shades[row, column] > 0.62 else style.INK
        panel.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, size=8)
    for axis, names in ((panel.xaxis, columns), (panel.yaxis, rows)):
        axis.set_ticks(np.arange(len(names)) + 0.5, [style.plain(each) for each in names])
    if sum(map(len, columns)) > 30:
        panel.tick_params(axis="x", labelrotation=30)
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    panel.grid(False)
