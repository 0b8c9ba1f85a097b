"""mse advice"""

from typing import Annotated

import typer

from experiments.cli.run import ExperimentName
from experiments.cli.session import command, tell

_COLUMNS = {
    "tac": "TAC, t",
    "abc": "at the full rate, t",
    "spawning_biomass": "biomass, t",
    "depletion": "B/B0",
    "b_over_bmsy": "B/BMSY",
}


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
        from experiments.cli.printing import print_table
        from experiments.display.text import number
        from experiments.files.experiment_file import load_experiment
        from experiments.studies.advice import advise

        table = advise(
            load_experiment(experiment), stock, procedure=procedure, since=since, last_tac=last_tac
        )
        columns = {heading: [*map(number, table[name])] for name, heading in _COLUMNS.items()}
        print_table(f"Advice for {table['year'][0]}", list(table["procedure"]), columns)
        for row in table.to_dict("records"):
            if row["failure"]:
                tell(f"{row['procedure']} gives no advice: {row['failure']}")
            if row["on_bound"]:
                tell(
                    f"Warning: the fit of {row['procedure']} rests on a bound of {row['on_bound']}."
                )
        raise typer.Exit(1 if table["failure"].any() else 0)
