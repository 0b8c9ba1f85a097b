"""mse new"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import harmless

_NEXT = """Wrote {files} in {folder}. From that folder:

  mse check stock.toml          what was read of the data
  mse fit stock.toml            assess the stock
  mse run experiment.toml       test the procedures
  mse report experiment.zarr    a page to send on"""


def new(
    folder: Annotated[
        Path, typer.Argument(help="It is made if need be. Nothing in it is replaced.")
    ],
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="Copy a bundled example or stock."),
    ] = None,
) -> None:
    """Start a project that runs as it stands."""
    with command():
        from experiments.cli.new_project import write_project

        files = write_project(folder.expanduser(), source)
        print(harmless(_NEXT.format(files=", ".join(files), folder=folder)))
