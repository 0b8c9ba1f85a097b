"""Figures of how estimators err."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.ticker import PercentFormatter
from pandas import DataFrame

from experiments.reports.figures import style
from experiments.reports.figures.cells import Cells, NothingToDrawError
from experiments.reports.figures.panels import Panels, count_in_whole_numbers
from experiments.reports.figures.performance import draw_row_points
from experiments.reports.tables.study_tables import quantity_label
from experiments.results.results import Results
from mse.record import COVERAGE

_MOST_BANDS = 3


def errors(results: Results) -> Panels:
    """The median relative error by quantity and estimator, ± two Monte Carlo standard errors."""
    return _by_quantity(results, "median_error", "Median error", 0, "no bias")


def coverage(results: Results) -> Panels:
    """How often the estimators' 90% intervals held the truth, ± two standard errors."""
    return _by_quantity(results, "coverage", "Coverage", COVERAGE, "as claimed")


def yearly_errors(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """Each year's median relative error; with up to three estimators, also 90% of the errors."""
    cells, table = Cells(results, operating_model, procedures), results.yearly_errors()
    table = table[
        (table["operating_model"] == cells.model) & table["procedure"].isin(cells.procedures)
    ]
    quantities = _quantities(table, "no fit of these procedures converged")
    figure = Panels([quantity_label(each) for each in quantities], y="Relative error", share="x")
    key: dict[str, Artist] = {}
    for panel, quantity in zip(figure.panels, quantities, strict=True):
        for name, rows in table[table["quantity"] == quantity].groupby("procedure", sort=False):
            look = style.mark(cells.procedures.index(str(name)))
            (key[str(name)],) = panel.plot(rows["year"], rows["value"], markersize=3, **look)
            if table["procedure"].nunique() <= _MOST_BANDS:
                band = rows["year"], rows["low"], rows["high"]
                panel.fill_between(*band, color=look["color"], alpha=0.16, linewidth=0)
        panel.axhline(0, **style.GUIDE)
        panel.update_datalim([(table["year"].min(), -0.05), (table["year"].min(), 0.05)])
        panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        count_in_whole_numbers(panel.xaxis, 3)
    return figure.keyed(key)


def _by_quantity(results: Results, statistic: str, x: str, level: float, meaning: str) -> Panels:
    table = results.errors()
    table = table[table["statistic"] == statistic].dropna(subset="value")
    quantities = _quantities(table, f"no estimator has a {x.lower()} to show")
    procedures, models = (list(table[each].unique()) for each in ("procedure", "operating_model"))
    titles = [quantity_label(each) for each in quantities]
    figure = Panels(titles, x=x, rows=procedures, share="x", size=(1.5, 0))
    key: dict[str, Artist] = {}
    for panel, quantity in zip(figure.panels, quantities, strict=True):
        for number, model in enumerate(models):
            rows = table[(table["quantity"] == quantity) & (table["operating_model"] == model)]
            key[model] = draw_row_points(panel, rows, procedures, number, len(models))
        guide = panel.axvline(level, **style.GUIDE)
        panel.update_datalim([(level - 0.05, 0), (level + 0.05, 0)])
        panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure.keyed(key | {meaning: guide})


def _quantities(table: DataFrame, otherwise: str) -> list[str]:
    if not len(table):
        raise NothingToDrawError(otherwise)
    return list(table["quantity"].unique())
