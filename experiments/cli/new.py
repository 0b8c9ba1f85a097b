"""mse new"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import counted, harmless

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
    data: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE...", help="Your own tables of catch, indices and ages."),
    ] = None,
    # An option takes one value, so the files after the first arrive as arguments.
    more_data: Annotated[
        list[Path] | None, typer.Argument(hidden=True, metavar="[FILE]...")
    ] = None,
) -> None:
    """Start a project: one that runs as it stands, or one for your own tables."""
    with command():
        from experiments.cli.new_project import write_own_project, write_project
        from mse.errors import InputError

        if more_data and not data:
            raise InputError("give one folder, and put --data before any tables")
        if data and source:
            raise InputError("give --from or --data, but not both")
        if data:
            tables = [path.expanduser() for path in data + (more_data or [])]
            files, questions = write_own_project(folder.expanduser(), tables)
        else:
            files, questions = write_project(folder.expanduser(), source), 0
        print(harmless(_NEXT.format(files=", ".join(files), folder=folder)))
        if questions:
            print(f"\nFirst answer {counted(questions, 'question')} in stock.toml.")
