"""A fit's summary, for the terminal."""

from collections.abc import Sequence
from typing import Any

from estimators.inference.residuals import Residuals
from estimators.inference.searches import Searches
from experiments.cli.printing import print_table
from experiments.cli.session import harmless
from experiments.display.fit_tables import (
    convergence,
    numbers,
    quantities_table,
    residuals_table,
    retrospective_table,
)

_FOLLOWED = ("b0", "spawning_biomass", "depletion", "msy")


def print_fit(summary: dict[str, Any]) -> None:
    """The quantities, the verdict, and whichever checks were asked for."""
    method = summary["method"]
    how = "" if method == "mode" else f": the posterior, by {method}"
    print(harmless(f"{summary['stock']}, at the start of {summary['year']}{how}\n"))
    print_table(*quantities_table(summary))
    print(convergence(summary))
    if series := dict(summary.get("yearly", {})):
        years = [str(year) for year in series.pop("year")]
        print()
        print_table("year", years, {name: numbers(each) for name, each in series.items()})
    if "residuals" in summary:
        _print_residuals(summary["residuals"])
    if "retrospective" in summary:
        print("\nRetrospective: each peel's last year, against the full fit in that year.\n")
        print_table(*retrospective_table(summary["retrospective"]))
    for name, searches in summary.get("profiles", {}).items():
        print(harmless(f"\nProfile of {name}. A rise of 1.92 bounds a 95% interval.\n"))
        _print_searches(name, numbers(searches.quantities[name]), searches)
    if searches := summary.get("jitter"):
        starts = len(searches.rise)
        print(f"\nOf {starts} jittered starts, {searches.same} came back to this mode.\n")
        _print_searches("start", [str(each + 1) for each in range(starts)], searches)


def _print_residuals(residuals: Sequence[Residuals]) -> None:
    print("\nStandardised residuals. Their SD is near 1 if the error is as the model has it.\n")
    print_table(*residuals_table(residuals))
    for each in (each for each in residuals if each.kind == "index"):
        columns = {"observed": numbers(each.observed), "expected": numbers(each.expected)}
        columns["residual"] = [f"{value:.2f}" for value in each.standardised]
        print_table(each.series, [str(year) for year in each.years], columns)


def _print_searches(title: str, rows: Sequence[str], searches: Searches) -> None:
    columns = {"rise": [f"{round(each, 3) + 0.0:.3f}" for each in searches.rise]}
    columns |= {name: numbers(searches.quantities[name]) for name in _FOLLOWED if name != title}
    columns[""] = ["" if each else "not converged" for each in searches.converged]
    print_table(title, rows, columns)
