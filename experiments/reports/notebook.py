"""What results, stocks and projections show of themselves in a notebook."""

from functools import singledispatch
from typing import Any

from experiments.reports.answers.answer import Answer
from experiments.reports.answers.fit_answer import fit_answer
from experiments.reports.answers.study_answer import study_answer
from experiments.reports.pages.page import fragment
from experiments.reports.tables.decision_tables import decision_tables
from experiments.reports.tables.fit_tables import quantities_table
from experiments.reports.tables.study_tables import TABLES
from experiments.reports.tables.text import Grid
from experiments.results.results import Results
from experiments.stocks.fit_summary import summarise
from experiments.stocks.stock import Stock
from experiments.studies.projection import Projection


@singledispatch
def as_html(value: object) -> str:
    """Of any type that is `Displayed`."""
    raise TypeError(f"a notebook has no view of {type(value).__name__}")


@as_html.register
def _of_results(results: Results) -> str:
    """The answer, and the table nearest to it."""
    asked = results.questions
    name = "objectives" if asked.objectives else "metrics"
    table = TABLES["errors" if asked.study == "estimator_bias" else name](results)
    return fragment(repr(results)[1:-1], study_answer(results), table)


@as_html.register
def _of_stock(stock: Stock) -> str:
    """Its data, and its fit if it has one. Looking at a stock never starts a fit."""
    seen = stock.observations
    series = {"catch": seen.years}
    series |= {f"{name} (index)": each.years for name, each in seen.indices.items()}
    series |= {f"{name} (ages)": each.years for name, each in seen.ages.items()}
    series = {name: years for name, years in series.items() if len(years)}
    spans: dict[str, Any] = {"from": min, "to": max, "years": len}
    columns = {name: [str(of(each)) for each in series.values()] for name, of in spans.items()}
    blocks, answer = [Grid("data", list(series), columns)], Answer([], [])
    if vars(stock).keys() & {"fit", "posterior"}:
        summary = summarise(stock, posterior="posterior" in vars(stock))
        blocks.append(quantities_table(summary))
        answer = fit_answer(summary)
    return fragment(repr(stock)[1:-1], answer, blocks)


@as_html.register
def _of_projection(projection: Projection) -> str:
    """Its decision tables."""
    return fragment(repr(projection)[1:-1], Answer([], []), decision_tables(projection.table))
