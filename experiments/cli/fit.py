"""mse fit"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli.session import command
from experiments.files.messages import tell

_STOCKS = "A bundled stock's name, a stock file or a saved fit. Several are pooled into one."


def fit(
    stocks: Annotated[list[str], typer.Argument(metavar="STOCK...", help=_STOCKS)],
    posterior: Annotated[
        bool, typer.Option("--posterior", help="Report the posterior, and not the mode.")
    ] = False,
    method: Annotated[
        str | None, typer.Option(help="The posterior's: nuts, laplace or sir.")
    ] = None,
    draws: Annotated[int | None, typer.Option(help="How many posterior draws to keep.")] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="For the posterior and for jittered starts.")
    ] = None,
    yearly: Annotated[
        bool, typer.Option("--yearly", help="Show biomass, recruitment and F in each year.")
    ] = False,
    residuals: Annotated[
        bool, typer.Option("--residuals", help="Show the fit to the indices and the ages.")
    ] = False,
    retrospective: Annotated[
        int, typer.Option(min=0, metavar="N", help="Refit without the last 1 to N years.")
    ] = 0,
    profile: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Profile this parameter.")
    ] = None,
    jitter: Annotated[
        int, typer.Option(min=0, max=10_000, metavar="N", help="Refit from N scattered starts.")
    ] = 0,
    variants: Annotated[
        bool, typer.Option("--variants", help="Tabulate the posteriors of the stock's variants.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    out: Annotated[
        Path | None, typer.Option(help="Save the fit as a zarr store, which can serve as a stock.")
    ] = None,
) -> None:
    """Assess a stock from its real data. Exits with 1 if the fit does not converge."""
    with command():
        from experiments.files.toml_file import problems_of
        from experiments.reports.tables.fit_tables import fit_tables, warnings_of
        from experiments.reports.terminal import print_blocks
        from experiments.stocks.fit_summary import by_year, check_mode, strict, summarise
        from experiments.stocks.stock import Stock
        from experiments.stocks.stock_file import load_stock
        from mse.errors import InputError

        given = {"method": method, "draws": draws, "seed": seed}
        changes = {name: value for name, value in given.items() if value is not None}
        if variants:
            if len(stocks) > 1 or out or yearly or residuals or retrospective or profile or jitter:
                raise InputError("--variants takes one stock; to check or save one, fit STOCK@NAME")
            raise typer.Exit(_fit_variants(stocks[0], changes, as_json=as_json))
        if len(stocks) > 1 and not posterior:
            raise InputError("only posteriors can be pooled: add --posterior, or give one stock")
        loaded = [load_stock(each, to_fit=True) for each in stocks]
        stock = loaded[0] if len(loaded) == 1 else Stock.pool(loaded)
        posterior = posterior or bool(stock.pooled) or method is not None or draws is not None
        with problems_of("the command line"):
            stock = stock.sampled(**changes)
        if out is not None:
            from experiments.stocks.saved_fit.writing import require_room

            require_room(stock, out := out.expanduser())
        # These are quick, and may refuse what was asked, so they come before the posterior.
        checks: dict[str, Any] = check_mode(
            stock, residuals=residuals, peels=retrospective, profiles=profile or (), starts=jitter
        )
        summary = summarise(stock, posterior=posterior) | checks
        if yearly:
            summary["yearly"] = by_year(stock, posterior=posterior)
        if as_json:
            print(json.dumps(strict(summary), indent=2, allow_nan=False))
        else:
            print_blocks(fit_tables(summary))
        for warning in warnings_of(summary):
            tell(f"Warning: {warning}.")
        if out is not None:
            stock.save(out, posterior=posterior)
            tell(f"The fit is in {out}.")
        raise typer.Exit(0 if summary["converged"] else 1)


def _fit_variants(stock: str, changes: dict[str, Any], *, as_json: bool) -> int:
    from experiments.files.toml_file import problems_of
    from experiments.reports.tables.fit_tables import warnings_of
    from experiments.reports.tables.variants_table import variants_table
    from experiments.reports.terminal import print_blocks
    from experiments.stocks.fit_summary import strict
    from experiments.stocks.sensitivity import compare
    from experiments.stocks.stock_file import load_stock, variants_of

    runs = {stock: load_stock(stock)}
    runs |= {f"@{name}": load_stock(stock, variant=name) for name in variants_of(stock)}
    with problems_of("the command line"):
        runs = {name: each.sampled(**changes) for name, each in runs.items()}
    summaries = {}
    for name, summary in compare(runs):
        summaries[name] = summary
        tell(f"Fitted {len(summaries)} of {len(runs)}: {name}")
        for warning in warnings_of(summary):
            tell(f"Warning: {warning}.")
    if as_json:
        print(json.dumps(strict(summaries), indent=2, allow_nan=False))
    else:
        print_blocks(variants_table(summaries))
    return 0 if all(each["converged"] for each in summaries.values()) else 1
