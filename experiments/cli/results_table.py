"""The table that ends a run."""

import math

from experiments.cli.printing import print_table
from experiments.cli.session import harmless
from experiments.store.results import Results
from mse.metrics import METRICS


def print_results(results: Results) -> None:
    """Metrics by procedure for each operating model, and then any fits that went wrong."""
    for model, table in results.table().groupby("operating_model", sort=False):
        columns = {
            str(procedure): [
                *map(_with_error, cell["metric"], cell["value"], cell["error"]),
                f"{cell['replicates'].iloc[0]:,}",
            ]
            for procedure, cell in table.groupby("procedure", sort=False)
        }
        print_table(str(model), [*(each.label for each in METRICS.values()), "Replicates"], columns)
    years = results.settings["years"]
    print(f"Means over replicates of {years} projected years, ± one Monte Carlo standard error.")
    for cell in results.fits().to_dict("records"):
        failed = cell["not_converged"] + cell["estimator_error"] + cell["rule_error"]
        where = f"{cell['procedure']} on {cell['operating_model']}"
        if failed:
            first = cell["first_failure"]
            print(harmless(f"{where}: {failed:,} failed and used the fallback. First: {first}"))
        if cell["on_bound"]:
            print(f"{where}: {cell['on_bound']:,} of {cell['converged']:,} fits rest on a bound.")


def _with_error(metric: str, value: float, error: float) -> str:
    if math.isnan(value):
        return "n/a"
    decimals = 3 if metric.startswith("p_") or metric == "aav" else 0 if value >= 100 else 2
    return f"{value:,.{decimals}f}" + ("" if math.isnan(error) else f" ± {error:,.{decimals}f}")
