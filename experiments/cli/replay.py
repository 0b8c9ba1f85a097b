"""mse replay"""

import traceback
from typing import Annotated

import typer

from experiments.cli.run import ExperimentName
from experiments.cli.session import command
from experiments.files.messages import harmless, tell

_ONLY = "May be left out if there is only one."


def replay(
    experiment: ExperimentName,
    operating_model: Annotated[str | None, typer.Option(help=_ONLY)] = None,
    procedure: Annotated[str | None, typer.Option(help=_ONLY)] = None,
    replicate: Annotated[int, typer.Option(min=0, help="Numbered from 0.")] = 0,
    pdb: Annotated[
        bool, typer.Option("--pdb", help="Open the debugger where the first error was raised.")
    ] = False,
) -> None:
    """Run one replicate in this process, and show each year and the traceback of each failure."""
    with command():
        from experiments.design.experiment_file import load_experiment
        from experiments.reports.tables.replay_table import replay_table
        from experiments.reports.terminal import print_blocks
        from experiments.running import replay as replaying
        from mse.errors import InputError, choices

        def chosen(given: str | None, known: list[str], option: str) -> str:
            if given is None and len(known) > 1:
                raise InputError(f"{option} is missing. {choices('', known)}")
            return known[0] if given is None else given

        loaded = load_experiment(experiment)
        trajectory, failures = replaying.replay(
            loaded,
            operating_model=chosen(
                operating_model, [*loaded.operating_models], "--operating-model"
            ),
            procedure=chosen(procedure, [*loaded.procedures], "--procedure"),
            replicate=replicate,
        )
        print_blocks([replay_table(trajectory)])
        seen = set()
        for year, decision in failures.items():
            print(harmless(f"{year}: {decision.failure}"))
            if decision.error:
                trace = "".join(traceback.format_exception(decision.error))
                if trace not in seen:
                    print(harmless(trace))
                seen.add(trace)
        errors = [each.error for each in failures.values() if each.error]
        if pdb and errors:
            from pdb import post_mortem

            post_mortem(errors[0].__traceback__)
        elif pdb:
            tell("Nothing was raised in this replicate.")
