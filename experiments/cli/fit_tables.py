"""A fit's summary, for the terminal."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from estimators.inference.residuals import Residuals
from estimators.inference.retrospective import Retrospective
from estimators.inference.searches import Searches
from experiments.cli.printing import number, print_table
from experiments.cli.session import harmless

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
_MIXING = {"r_hat": ("R-hat", 3), "bulk_ess": ("bulk ESS", 0), "tail_ess": ("tail ESS", 0)}
_FOLLOWED = ("b0", "spawning_biomass", "depletion", "msy")


def print_fit(summary: dict[str, Any]) -> None:
    """The quantities, the verdict, and whichever checks were asked for."""
    names, method = list(summary["quantities"]), summary["method"]
    how = "" if method == "mode" else f": the posterior, by {method}"
    print(harmless(f"{summary['stock']}, at the start of {summary['year']}{how}\n"))
    columns = {"mode" if method == "mode" else "median": _numbers(summary["quantities"].values())}
    if summary.get("standard_errors"):
        columns["SE"] = [number(each, 2) for each in summary["standard_errors"].values()]
    for end, heading in enumerate(("5%", "95%") if summary["intervals"] else ()):
        columns[heading] = _numbers(summary["intervals"][name][end] for name in names)
    for measure, found in summary.get("mixing", {}).items():
        heading, decimals = _MIXING[measure]
        columns[heading] = ["" if math.isnan(v) else f"{v:,.{decimals}f}" for v in found.values()]
    print_table("", names, columns)
    measured = {k: v for k, v in summary["diagnostics"].items() if not math.isnan(v)}
    said = "; ".join(form.format(measured[k]) for k, form in _DIAGNOSTICS.items() if k in measured)
    print(f"{'Converged' if summary['converged'] else 'NOT CONVERGED'}: {said}.")
    if series := dict(summary.get("yearly", {})):
        years = [str(year) for year in series.pop("year")]
        print()
        print_table("year", years, {name: _numbers(each) for name, each in series.items()})
    if "residuals" in summary:
        _print_residuals(summary["residuals"])
    if "retrospective" in summary:
        _print_retrospective(summary["retrospective"])
    for name, searches in summary.get("profiles", {}).items():
        print(harmless(f"\nProfile of {name}. A rise of 1.92 bounds a 95% interval.\n"))
        _print_searches(name, _numbers(searches.quantities[name]), searches)
    if searches := summary.get("jitter"):
        starts = len(searches.rise)
        print(f"\nOf {starts} jittered starts, {searches.same} came back to this mode.\n")
        _print_searches("start", [str(each + 1) for each in range(starts)], searches)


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


def _print_residuals(residuals: Sequence[Residuals]) -> None:
    print("\nStandardised residuals. Their SD is near 1 if the error is as the model has it.\n")
    columns = {
        "count": [f"{len(each.years):,}" for each in residuals],
        "mean": [f"{each.standardised.mean():.2f}" for each in residuals],
        "SD": [f"{each.standardised.std():.2f}" for each in residuals],
        "largest": [f"{each.standardised[_worst(each)]:.2f}" for each in residuals],
        "in": [str(each.years[_worst(each)]) for each in residuals],
    }
    print_table("", [f"{each.series} ({each.kind})" for each in residuals], columns)
    for each in (each for each in residuals if each.kind == "index"):
        columns = {"observed": _numbers(each.observed), "expected": _numbers(each.expected)}
        columns["residual"] = [f"{value:.2f}" for value in each.standardised]
        print_table(each.series, [str(year) for year in each.years], columns)


def _worst(residuals: Residuals) -> int:
    return int(np.abs(residuals.standardised).argmax())


def _print_retrospective(found: Retrospective) -> None:
    print("\nRetrospective: each peel's last year, against the full fit in that year.\n")
    columns = {name: [_signed(v) for v in each] for name, each in found.differences.items()}
    for name, cells in columns.items():
        cells.append(_signed(found.mohns_rho[name]))
    columns[""] = [*found.failures, ""]
    print_table("data to", [*map(str, found.last_years), "Mohn's rho"], columns)


def _print_searches(title: str, rows: Sequence[str], searches: Searches) -> None:
    columns = {"rise": [f"{round(each, 3) + 0.0:.3f}" for each in searches.rise]}
    columns |= {name: _numbers(searches.quantities[name]) for name in _FOLLOWED if name != title}
    columns[""] = ["" if each else "not converged" for each in searches.converged]
    print_table(title, rows, columns)


def _signed(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{value:+.3f}"


def _numbers(values: Iterable[float]) -> list[str]:
    return [number(each) for each in values]
