"""mse table"""

from typing import Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import tell

TABLES = (
    "metrics", "differences", "objectives", "front", "tuning", "fits", "zones", "confusion",
    "stochastic_msy", "errors", "yearly_errors", "shortcuts",
)  # fmt: skip


def table(
    results: Annotated[str, typer.Argument(help="A store of results, finished or not.")],
    name: Annotated[
        str | None, typer.Argument(help=f"By default, those of the study. {', '.join(TABLES)}.")
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print it as tidy CSV.")] = False,
) -> None:
    """Print the tables of stored results."""
    with command():
        from experiments.files.csv_out import as_csv
        from experiments.reports.tables import study_tables
        from experiments.reports.terminal import print_blocks
        from experiments.results.results import Results
        from mse.errors import InputError, choices

        if name is not None and name not in TABLES:
            raise InputError(f"there is no table {name!r}. {choices(name, TABLES)}")
        opened = Results(results)
        if csv:
            method = "table" if name in (None, "metrics") else str(name)
            print(as_csv(getattr(opened, method)()), end="")
        elif name is None:
            print_blocks(study_tables.conclusions(opened))
        else:
            print_blocks(study_tables.TABLES[name](opened))
        # The study's own tables end with these.
        for caution in opened._cautions if csv or name else ():
            tell(caution)
