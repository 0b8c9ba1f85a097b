"""mse fit"""

import json
from typing import Annotated

import typer

from experiments.cli.session import command, harmless, tell


def fit(
    stock: Annotated[str, typer.Argument(help="A bundled stock's name, or a stock file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Assess a stock from its real data. Exits with 1 if the fit does not converge."""
    with command():
        from experiments.cli.printing import number, print_table
        from experiments.files.stock_file import load_stock

        fitted = load_stock(stock).fit
        quantities, on_bound = fitted.quantities, fitted.estimate.on_bound
        if as_json:
            summary = {
                "converged": fitted.converged,
                "on_bound": on_bound,
                "quantities": quantities,
            }
            print(json.dumps(summary, indent=2))
        else:
            print(harmless(f"{stock}, at the start of {fitted.observations.advice_year}\n"))
            print_table("", list(quantities), {"mode": [number(v) for v in quantities.values()]})
            verdict = "Converged" if fitted.converged else "NOT CONVERGED"
            print(f"{verdict}: the largest gradient is {fitted.largest_gradient:.1e}.")
        if on_bound:
            tell(f"Warning: the fit rests on a bound of {', '.join(on_bound)}.")
        raise typer.Exit(0 if fitted.converged else 1)
