"""The report of an assessment."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from experiments.reports import figures
from experiments.reports.answers.fit_answer import fit_answer
from experiments.reports.figures.fitted_stock import normal_approximation
from experiments.reports.imported import terms_of
from experiments.reports.pages.page import Block, Facts, Page, picture
from experiments.reports.pages.settings import inline, versions_of
from experiments.reports.tables import fit_tables
from experiments.reports.tables.decision_tables import decision_tables
from experiments.reports.tables.text import Grid
from experiments.running.provenance import describe
from experiments.stocks.fit_summary import summarise
from experiments.stocks.given_stock import GivenStock
from experiments.stocks.imported.stock import ImportedStock
from experiments.stocks.stock import Stock
from experiments.store.versions import versions
from experiments.studies.projection import Policy, project
from mse.errors import InputError

_PEELS, _RECENT_YEARS, _REPLICATES = 5, 5, 1000


def fit_page(
    stock: Stock, *, posterior: bool, catches: Sequence[Policy], years: int, **options: Any
) -> Page:
    """Of the mode or of the posterior. `options` are those of `project`."""
    options.setdefault("replicates", _REPLICATES)
    if isinstance(stock, GivenStock):
        return _given_page(stock, catches, years, options)
    summary = summarise(stock, posterior=posterior)
    # Residuals and peels need a mode, which a composite lacks.
    single = stock.pooled[0] if stock.pooled else stock
    fitted = stock.posterior if posterior else stock.fit
    at_mode = "At the mode" + (f" of the first pooled fit, “{single.name}”" if stock.pooled else "")
    decisions: Iterator[Block]
    projection, decisions = (
        None,
        iter(["There are none, since they would rest on a fit that did not converge."]),
    )
    if summary["converged"] and not (posterior or summary["intervals"]):
        decisions = iter(["There are none, since the uncertainty of the fit is unknown."])
    elif summary["converged"] and not posterior and (problems := stock.fit.draw_problems):
        decisions = iter([f"There are none, since {'; '.join(problems)}. Draw the posterior."])
    elif summary["converged"]:
        catches = catches or default_catches(stock, summary)
        conditioning: Any = "posterior" if posterior else "laplace"
        projection = project(
            stock, years=years, catches=catches, conditioning=conditioning, **options
        )
        decisions = _decisions(projection, posterior)
    peels, retrospective = None, list[Block]()
    try:
        if single.fit.converged:
            peels = single.retrospective(_PEELS)
            retrospective += picture(
                f"{at_mode}: the model refitted without the last years of data. Ends that all lie "
                "on one side of the full fit are a warning.",
                figures.retrospective, single.fit, peels,
            )  # fmt: skip
            retrospective += ["Each peel's last year over the full fit's value for it, less one."]
            retrospective += [fit_tables.retrospective_table(peels)]
    except InputError as error:
        retrospective = [f"There is none: {error}."]
    drawn = stock.posterior if posterior else normal_approximation(stock.fit)
    draws = None if drawn is None else drawn.draws["b_over_bmsy"]
    how = f"the posterior, by {summary['method']}" if posterior else "the mode"
    sections = {
        "Stock status": _status(fitted, posterior),
        "Decision tables": decisions,
        "Recruitment": _recruitment(fitted),
        "Data against the model": _data(single, at_mode),
        "Priors and posteriors": _parameters(fitted, summary),
        "Chains": _chains(stock, summary) if posterior else [],
        "Retrospective": retrospective,
        "Settings": _settings(stock, posterior),
    }
    return Page(
        f"Assessment of {stock.name}",
        f"{about(stock)}; {how}.",
        fit_answer(summary, draws=draws, projection=projection, peels=peels),
        sections,
    )


def default_catches(stock: Stock, summary: dict[str, Any] | None) -> list[float]:
    """The last catch, and round numbers from none to beyond recent catches and what FMSY takes."""
    catch = stock.observations.total_catch
    if np.isnan(catch).any():  # Each draw of a stated stock has its own.
        catch = stock.draw(np.random.default_rng(0)).history.catch
    recent, reach = catch[-_RECENT_YEARS:], catch.mean()
    if summary:
        reach = summary["quantities"]["msy"] * min(summary["quantities"]["b_over_bmsy"], 1)
    # Where that dwarfs the fishery, steps that reached it would say nothing of today's catches.
    most = max(1.25 * min(reach, 5 * recent.max() or reach), 1.5 * recent.mean()) or 1.0
    steps = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(0, most)
    return sorted({float(f"{each:.3g}") for each in (*steps, recent[-1])})


def about(stock: Stock) -> str:
    """Its years of data."""
    return f"Data from {stock.observations.years[0]} to {stock.observations.years[-1]}"


def _given_page(
    stock: GivenStock, catches: Sequence[Policy], years: int, options: dict[str, Any]
) -> Page:
    try:
        summary = stock.stored_summary()
    except InputError:  # It was stated, or read from another program's report.
        summary = None
    catches = catches or default_catches(stock, summary)
    projection = project(stock, years=years, catches=catches, **options)
    sections = {
        "History": [
            *picture(
                "The stock's past.",
                figures.history,
                stock,
                ["spawning_biomass", "fishing_mortality"],
            ),
            *picture("The catch.", figures.catches, stock.observations),
        ],
        "Decision tables": _decisions(projection, posterior=True, terms=terms_of(stock)),
        "Recruitment": _recruitment(stock),
        "Quantities": [_quantities(summary)] if summary else [],
        "Settings": _settings(stock, posterior=False),
    }
    told = f"{about(stock)}. It is {stock.origin}, so it has no diagnostics."
    answer = fit_answer(summary, projection=projection)
    if isinstance(stock, ImportedStock):
        doubts = [f"In its fit, {each}." for each in stock.doubts]
        answer = answer._replace(cautions=[*doubts, *stock.limits, *answer.cautions])
        sections = {"Notes on the import": [*stock.notes], **sections}
    return Page(f"The stock {stock.name}", told, answer, sections)


def _status(fitted: Any, posterior: bool) -> Iterator[Block]:
    bands = "" if posterior else " Any bands are from the normal approximation at the mode."
    yield from picture(
        f"Dashed lines are at 0.4 and 0.8 BMSY, which part the three zones, and at FMSY.{bands}",
        figures.history, fitted, ["spawning_biomass", "depletion", "b_over_bmsy", "f_over_fmsy"],
    )  # fmt: skip
    yield from picture(
        "The Kobe plot: biomass at the start of each year, and fishing over that year.",
        figures.status, fitted,
    )  # fmt: skip


def _decisions(projection: Any, posterior: bool, terms: Sequence[str] = ()) -> Iterator[Block]:
    if not posterior:
        yield (
            "These rest on the normal approximation at the mode, which can be poor in the tails. "
            "For advice, use the posterior: add --posterior."
        )
    yield from picture("The outlook under each catch.", figures.decisions, projection)
    table = projection.table
    tonnes = table["catch"].map("{:,.12g} t".format)
    named = table.assign(policy=tonnes.where(table["catch"].notna(), table["policy"]))
    *tables, note = decision_tables(named, terms)
    yield f"{note} BNOW is the biomass at the start of the projection."
    yield from tables


def _recruitment(fitted: Any) -> Iterator[Block]:
    return picture(
        "A deviation is the log of the factor on the stock-recruit curve; in a model without ages, "
        "that of the process error in biomass.",
        figures.history, fitted, ["recruitment", "recruitment_deviation"],
    )  # fmt: skip


def _data(stock: Stock, at_mode: str) -> Iterator[Block]:
    yield from picture("The catch.", figures.catches, stock.observations)
    yield from picture(f"{at_mode}: the indices of abundance.", figures.indices, stock.fit)
    yield from picture(
        f"{at_mode}: ages, averaged over the samples. Pooled ages count at the youngest.",
        figures.ages,
        stock.fit,
    )
    yield from picture(
        f"{at_mode}: age residuals. A diagonal of one colour is a year class that the model has "
        "wrong; a row, an age.",
        figures.age_residuals, stock.fit,
    )  # fmt: skip
    if residuals := [each for each in stock.fit.residuals if len(each.years)]:
        yield "Standardised residuals. Their SD is near 1 if the error is as the model has it."
        yield fit_tables.residuals_table(residuals)


def _parameters(fitted: Any, summary: dict[str, Any]) -> Iterator[Block]:
    yield from picture(
        "Where the draws look like the prior, the data say little. A parameter with no line has no "
        "stated prior.",
        figures.priors, fitted,
    )  # fmt: skip
    yield _quantities(summary)
    if summary["method"] == "mode":
        yield fit_tables.convergence(summary)


def _quantities(summary: dict[str, Any]) -> Grid:
    table = fit_tables.quantities_table(summary)
    return table._replace(rows=[fit_tables.with_units(name) for name in table.rows])


def _chains(stock: Stock, summary: dict[str, Any]) -> Iterator[Block]:
    yield fit_tables.convergence(summary)
    for part in stock.pooled or [stock]:
        yield from picture(
            f"The quantities of “{part.name}” that mixed worst. Chains that agree overlap, with no "
            "drift, and have an R-hat near 1.",
            figures.chains, part.posterior,
        )  # fmt: skip


def _settings(stock: Stock, posterior: bool) -> Iterator[Block]:
    for part in stock.pooled or [stock]:
        stated = {
            "estimator": part.estimator,
            "posterior": part.posterior_settings if posterior else None,
        }
        if text := inline(describe(stated)):
            yield Facts({part.name: text})
    yield from versions_of({"This report": versions()})
