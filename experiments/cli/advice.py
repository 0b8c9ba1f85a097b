"""mse advice"""

from typing import Annotated

import typer

from experiments.cli.run import ExperimentName
from experiments.cli.session import command
from experiments.files.messages import tell


def advice(
    experiment: ExperimentName,
    procedure: Annotated[
        str | None, typer.Option(help="By default, every one that needs no truth.")
    ] = None,
    stock: Annotated[str | None, typer.Option(help="By default, the experiment's own.")] = None,
    since: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The procedure's first TAC; by default, now.")
    ] = None,
    last_tac: Annotated[
        float | None, typer.Option(help="In tonnes; by default its own, or the last catch.")
    ] = None,
) -> None:
    """This year's TAC, from an experiment's procedures and real data. Exits with 1 if any fails."""
    with command():
        from experiments.design.experiment_file import load_experiment
        from experiments.reports.tables.advice_table import advice_table
        from experiments.reports.terminal import print_blocks
        from experiments.studies.advice import advise

        table = advise(
            load_experiment(experiment), stock, procedure=procedure, since=since, last_tac=last_tac
        )
        print_blocks([advice_table(table)])
        for row in table.to_dict("records"):
            if row["failure"]:
                tell(f"{row['procedure']} gives no advice: {row['failure']}")
            if row["doubts"]:
                tell(f"Warning: in the fit of {row['procedure']}, {row['doubts']}.")
            if row["on_bound"]:
                tell(
                    f"Warning: the fit of {row['procedure']} rests on a bound of {row['on_bound']}."
                )
        raise typer.Exit(1 if table["failure"].any() else 0)
