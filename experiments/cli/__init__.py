"""The `mse` command. Each subcommand imports its work only when it runs."""

import atexit
import gc
from typing import Annotated

import typer

from experiments.cli.advice import advice
from experiments.cli.check import check
from experiments.cli.export import export
from experiments.cli.fit import fit
from experiments.cli.list import list_bundled
from experiments.cli.new import new
from experiments.cli.pack import pack
from experiments.cli.project import project
from experiments.cli.recruitment import recruitment
from experiments.cli.replay import replay
from experiments.cli.report import report
from experiments.cli.run import run
from experiments.cli.table import table

app = typer.Typer(
    help="Simulation testing and management strategy evaluation for fisheries.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        from experiments.store.versions import version_of

        print(f"fishmse {version_of('fishmse')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """The options that come before a command."""


app.command("new")(new)
app.command("run")(run)
app.command("table")(table)
app.command("report")(report)
app.command("export")(export)
app.command("advice")(advice)
app.command("fit")(fit)
app.command("project")(project)
app.command("recruitment")(recruitment)
app.command("pack")(pack)
app.command("check")(check)
app.command("replay")(replay)
app.command("list")(list_bundled)


def main() -> None:
    """Run the command line."""
    # The libraries make half a million objects that never die. Looking for garbage among them,
    # as they load and again on the way out, took a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(prog_name="mse")
