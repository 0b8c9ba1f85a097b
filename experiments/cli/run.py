"""mse run"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.session import command, tell


def run(
    experiment: Annotated[
        str, typer.Argument(help="A bundled example's name, or an experiment file.")
    ],
    out: Annotated[
        str | None, typer.Option(help="The zarr store; by default NAME.zarr, in this folder.")
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="In place of the file's number.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes; by default one for each core.")
    ] = None,
) -> None:
    """Run an experiment, store its results, and print its table."""
    with command():
        from experiments.cli.results_table import print_results
        from experiments.files.experiment_file import load_experiment
        from experiments.running import run as running

        loaded = load_experiment(experiment, replicates=replicates)
        out = out or f"{Path(experiment).stem}.zarr"
        print_results(running.run(loaded, out, workers=workers))
        tell(f"The results are in {out}.")
