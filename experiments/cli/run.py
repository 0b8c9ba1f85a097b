"""mse run"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import counted, tell
from experiments.running.errors import UnfinishedRunError
from experiments.running.processes import MOST_WORKERS, head_start

if TYPE_CHECKING:
    from experiments.results.results import Results

ExperimentName = Annotated[
    str, typer.Argument(help="A bundled example's name, or an experiment file.")
]
Replicates = Annotated[int | None, typer.Option(help="In place of the file's number.")]
_NOTES_TOLD = 3


def run(
    experiment: ExperimentName,
    out: Annotated[
        str | None,
        typer.Option(help="A folder or an s3:// address; by default NAME.zarr, in this folder."),
    ] = None,
    replicates: Replicates = None,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1, max=MOST_WORKERS, help="Local processes; by default one for each core."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A dask scheduler, in place of --workers.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard the results that are there.")
    ] = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="For one replicate of one procedure.")
    ] = 600,
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="Even if all of a procedure's first fits fail.")
    ] = False,
) -> None:
    """Run, resume or extend an experiment, and print its table. Exits with 1 if unfinished."""
    out = out or f"{Path(experiment).stem}.zarr"
    without = ", without --overwrite" if overwrite else ""
    go_on = f"What was finished is kept. To resume, give the same command again{without}."
    try:
        with head_start(0 if scheduler else 1), command():
            from experiments.design.experiment_file import load_experiment
            from experiments.results.results import Results
            from experiments.studies import study
            from mse.errors import InputError
            from operating_models.recruitment.contract import mean_changes

            loaded = load_experiment(experiment, replicates=replicates)
            for name, model in loaded.operating_models.items():
                for change in mean_changes(model.recruitment):
                    tell(f"Recruitment in {name} does not have a mean of one: {change}.")
            tell_notes(model.stock for model in loaded.operating_models.values())
            try:
                results = study.run(
                    loaded,
                    out,
                    workers=workers,
                    client=scheduler,
                    overwrite=overwrite,
                    timeout=timeout,
                    keep_going=keep_going,
                )
            except UnfinishedRunError as error:
                with suppress(InputError, OSError):
                    _print_conclusions(Results(out))
                tell(f"The run is unfinished: {error}\n{go_on}")
                raise typer.Exit(1) from None
            _print_conclusions(results)
            tell(f"The results are in {out}.")
    except KeyboardInterrupt:
        tell(f"\nStopped. {go_on}")
        raise typer.Exit(130) from None


def tell_notes(stocks: Iterable[object]) -> None:
    """The first few on each imported stock."""
    from experiments.stocks.imported.stock import ImportedStock

    for stock in dict.fromkeys(each for each in stocks if isinstance(each, ImportedStock)):
        notes = stock.notes
        for note in notes[:_NOTES_TOLD]:
            tell(f"Note on {stock.name}: {note}")
        if more := len(notes[_NOTES_TOLD:]):
            tell(f"`mse check` shows {counted(more, 'more note')} on {stock.name}.")


def _print_conclusions(results: "Results") -> None:
    """pandas is loaded only now, when the workers have given back their memory."""
    from experiments.reports.tables.study_tables import conclusions
    from experiments.reports.terminal import print_blocks

    print_blocks(conclusions(results))
