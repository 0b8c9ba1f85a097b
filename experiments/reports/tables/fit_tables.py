"""A fit's summary and diagnostics, as tables and sentences."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from estimators.inference.residuals import Residuals
from estimators.inference.retrospective import Retrospective
from estimators.inference.searches import Searches
from experiments.reports.tables.text import Blocks, Grid, number
from experiments.stocks.saved_fit.layout import meaning
from mse.arrays import Floats
from mse.former_names import each_once

_DIAGNOSTICS = {
    "largest_gradient": "the largest gradient is {:.1e}",
    "draws": "{:,} draws",
    "r_hat": "largest R-hat {:.3f}",
    "bulk_ess": "smallest effective sample {:,.0f}",
    "tail_ess": "in the tails {:,.0f}",
    "divergences": "divergences {:,}",
    "transitions": "transitions {:,}",
    "proposals": "{:,} proposals",
    "largest_weight": "largest weight {:.2%}",
    "log_marginal_likelihood": "log marginal likelihood {:.2f}",
    "dic": "DIC {:.1f}",
}
_FOLLOWED = ("b0", "spawning_biomass", "depletion", "msy")
_UNITS = {"year-1": "a year", "year": "years", "1000": "thousands"}
_MIXING = {"r_hat": ("R-hat", 3), "bulk_ess": ("bulk ESS", 0), "tail_ess": ("tail ESS", 0)}


def fit_tables(summary: dict[str, Any]) -> Blocks:
    """The quantities, the verdict, and whichever checks were asked for."""
    method = summary["method"]
    how = "" if method == "mode" else f": the posterior, by {method}"
    yield f"{summary['stock']}, at the start of {summary['year']}{how}"
    yield quantities_table(summary)
    yield convergence(summary)
    if series := dict(summary.get("yearly", {})):
        years = [str(year) for year in series.pop("year")]
        yield Grid("year", years, {name: numbers(each) for name, each in series.items()})
    if "residuals" in summary:
        yield "Standardised residuals. Their SD is near 1 if the error is as the model has it."
        yield residuals_table(summary["residuals"])
        yield from (_index_table(each) for each in summary["residuals"] if each.kind == "index")
    if "retrospective" in summary:
        yield "Retrospective: each peel's last year, against the full fit in that year."
        yield retrospective_table(summary["retrospective"])
    for name, searches in summary.get("profiles", {}).items():
        held = parameter_name(name, searches.quantities)
        yield f"Profile of {name}. A rise of 1.92 bounds a 95% interval."
        yield _searches_table(held, numbers(searches.quantities[held]), searches)
    if searches := summary.get("jitter"):
        starts = len(searches.rise)
        yield f"Of {starts} jittered starts, {searches.same} came back to this mode."
        yield _searches_table("start", [str(each + 1) for each in range(starts)], searches)


def quantities_table(summary: dict[str, Any]) -> Grid:
    """Each quantity, with its uncertainty and how well its chains mixed."""
    names = each_once(summary["quantities"])
    values = numbers(summary["quantities"][name] for name in names)
    columns = {"mode" if summary["method"] == "mode" else "median": values}
    if errors := summary.get("standard_errors"):
        columns["SE"] = [number(errors[name], 2) for name in names]
    for end, heading in enumerate(("5%", "95%") if summary["intervals"] else ()):
        columns[heading] = numbers(summary["intervals"][name][end] for name in names)
    for measure, found in summary.get("mixing", {}).items():
        heading, decimals = _MIXING[measure]
        mixed = (found[name] for name in names)
        columns[heading] = ["" if math.isnan(v) else f"{v:,.{decimals}f}" for v in mixed]
    return Grid("", names, columns)


def convergence(summary: dict[str, Any]) -> str:
    """The verdict, and the measures behind it."""
    measured = {k: v for k, v in summary["diagnostics"].items() if not math.isnan(v)}
    said = "; ".join(form.format(measured[k]) for k, form in _DIAGNOSTICS.items() if k in measured)
    return f"{'Converged' if summary['converged'] else 'NOT CONVERGED'}: {said}."


def warnings_of(summary: dict[str, Any]) -> list[str]:
    """Whatever should stop a reader from taking the numbers as they stand."""
    found = list(summary["problems"])
    if "stored" in summary:
        found.append(summary["stored"])
    if summary["on_bound"]:
        subject = "the fit rests on" if summary["method"] == "mode" else "the posterior presses on"
        found.append(f"{subject} a bound of {', '.join(summary['on_bound'])}")
    for searches in (summary.get("jitter"), *summary.get("profiles", {}).values()):
        if searches and searches.better:
            found.append(
                f"another search found an objective lower by {-searches.rise.min():.2f}, so this "
                "is not the best mode; set `start` in the priors"
            )
    return found


def residuals_table(residuals: Sequence[Residuals]) -> Grid:
    """Of the standardised residuals of each series."""
    columns = {
        "count": [f"{len(each.years):,}" for each in residuals],
        "mean": [f"{each.standardised.mean():.2f}" for each in residuals],
        "SD": [f"{each.standardised.std():.2f}" for each in residuals],
        "largest": [f"{each.standardised[_worst(each)]:.2f}" for each in residuals],
        "in": [str(each.years[_worst(each)]) for each in residuals],
    }
    return Grid("", [f"{each.series} ({each.kind})" for each in residuals], columns)


def retrospective_table(found: Retrospective) -> Grid:
    """Each peel's last year, against the full fit in that year."""
    columns = {name: [_signed(v) for v in each] for name, each in found.differences.items()}
    for name, cells in columns.items():
        cells.append(_signed(found.mohns_rho[name]))
    columns[""] = [*found.failures, ""]
    return Grid("data to", [*map(str, found.last_years), "Mohn's rho"], columns)


def with_units(quantity: str) -> str:
    """Its name, and its units if it has any."""
    units = meaning(quantity)["units"]
    return quantity if units == "1" else f"{quantity}, {_UNITS.get(units, units)}"


def parameter_name(setting: str, reported: Mapping[str, Floats]) -> str:
    """Its own, where the reference point that has its setting's name is something else."""
    own = f"leading_{setting}"
    return own if own in reported and (reported[own] != reported[setting]).any() else setting


def numbers(values: Iterable[float]) -> list[str]:
    """As text."""
    return [number(each) for each in values]


def _index_table(residuals: Residuals) -> Grid:
    columns = {"observed": numbers(residuals.observed), "expected": numbers(residuals.expected)}
    columns["residual"] = [f"{value:.2f}" for value in residuals.standardised]
    return Grid(residuals.series, [str(year) for year in residuals.years], columns)


def _searches_table(title: str, rows: Sequence[str], searches: Searches) -> Grid:
    columns = {"rise": [f"{round(each, 3) + 0.0:.3f}" for each in searches.rise]}
    columns |= {name: numbers(searches.quantities[name]) for name in _FOLLOWED if name != title}
    columns[""] = ["" if each else "not converged" for each in searches.converged]
    return Grid(title, rows, columns)


def _worst(residuals: Residuals) -> int:
    return int(np.abs(residuals.standardised).argmax())


def _signed(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{value:+.3f}"
