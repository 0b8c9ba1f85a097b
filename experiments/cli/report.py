"""mse report"""

from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli.project import policies
from experiments.cli.session import command
from experiments.files.messages import tell

_SOURCE = "A store of results, finished or not; or a saved fit, a stock file or a bundled stock."


def report(
    results: Annotated[str, typer.Argument(help=_SOURCE)],
    out: Annotated[
        Path | None, typer.Option(help="By default NAME.html, or NAME-fit.html, in this folder.")
    ] = None,
    procedure: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Draw this one in detail. Repeat it for more."),
    ] = None,
    operating_model: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Likewise.")
    ] = None,
    posterior: Annotated[
        bool, typer.Option("--posterior", help="For a stock: its posterior, and not its mode.")
    ] = False,
    catch: Annotated[
        str, typer.Option(metavar="A,B,C", help="For a stock's decision tables, as in mse project.")
    ] = "",
    years: Annotated[
        int | None, typer.Option(help="How far the decision tables look. By default 10.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes for the decision tables.")
    ] = None,
) -> None:
    """Write one HTML file that opens with the answer, works offline and prints well."""
    with command():
        from experiments.reports import writing

        path = writing.report(
            results,
            out,
            procedures=procedure or (),
            operating_models=operating_model or (),
            posterior=posterior,
            catches=policies("--catch", catch),
            years=years,
            **dict[str, Any]({"workers": workers} if workers else {}),
        )
        tell(f"The report is in {path}.")
