"""mse export"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import tell


def export(
    results: Annotated[str, typer.Argument(help="A store of results, finished or not.")],
    file: Annotated[Path, typer.Argument(help="A new file that ends in .csv or .nc.")],
    variable: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this one, such as catch. Repeat it for more."),
    ] = None,
) -> None:
    """Write every complete replicate's trajectories as tidy CSV or as NetCDF, for R."""
    with command():
        from experiments.results.results import Results

        opened = Results(results)
        opened.export(file, variable)
        for caution in opened._cautions:
            tell(caution)
        tell(f"The trajectories are in {file}.")
