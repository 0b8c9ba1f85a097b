"""mse export"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import tell
from mse.errors import InputError


def export(
    results: Annotated[
        str, typer.Argument(help="A store of results, finished or not; or a stock with ages.")
    ],
    file: Annotated[Path, typer.Argument(help="A new file that ends in .csv or .nc.")],
    variable: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this one, such as catch. Repeat it for more."),
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option(help="Of a stock: how many. By default 100, or all of an imported one's."),
    ] = None,
) -> None:
    """Write every complete replicate's trajectories as tidy CSV or as NetCDF, for R; or a stock's
    arrays as NetCDF."""
    with command():
        from experiments.results.results import Results
        from experiments.stocks.naming import names_a_stock

        if names_a_stock(results):
            from experiments.stocks.stock_file import load_stock

            if variable:
                raise InputError(f"--variable is for results, and {results} is a stock")
            load_stock(results).export(file, draws=draws)
            tell(f"The stock's arrays are in {file}.")
            return
        opened = Results(results)
        if draws is not None:
            raise InputError(f"--draws is for a stock, and {results} is a store of results")
        opened.export(file, variable)
        for caution in opened._cautions:
            tell(caution)
        tell(f"The trajectories are in {file}.")
