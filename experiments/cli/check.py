"""mse check"""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from experiments import bundled
from experiments.cli.run import Replicates
from experiments.cli.session import command
from experiments.files.messages import harmless


def check(
    file: Annotated[
        str, typer.Argument(help="An experiment or a stock: a file, or a bundled name.")
    ],
    replicates: Replicates = None,
) -> None:
    """Show what was understood of a file, and the time and disk that its run would take."""
    with command():
        from experiments.design.experiment_file import load_experiment
        from experiments.files.tables.account import keeping_accounts
        from experiments.reports.understood import experiment_lines, stock_lines, table_lines
        from experiments.stocks.assessed_stock import cautions_of
        from experiments.stocks.imported.stock import ImportedStock
        from experiments.stocks.stock_file import load_stock

        with keeping_accounts() as accounts:
            if _is_experiment(file):
                lines = experiment_lines(load_experiment(file, replicates=replicates))
            else:
                lines = stock_lines(stock := load_stock(file))
                if isinstance(stock, ImportedStock):
                    lines = chain(lines, (f"Warning: {each}" for each in cautions_of(stock)))
        for line in chain(table_lines(accounts), lines):
            print(harmless(line), flush=True)


def _is_experiment(file: str) -> bool:
    """By the greater number of keys, so that a misspelt one gets the right file's advice."""
    from experiments.design.experiment import Experiment
    from experiments.files.toml_file import locate, read_toml
    from experiments.importers.formats import find_output, is_assessment
    from experiments.stocks.stock_file import StockFile

    path = locate(file, bundled.stocks() | bundled.examples(), "example or stock", Path())
    if path.is_dir() or path.suffix.lower() == ".zarr" or find_output(path) or is_assessment(path):
        return False
    keys = read_toml(path).keys()
    return not keys & {"stated", "ensemble"} and len(keys & Experiment.model_fields) >= len(
        keys & StockFile.model_fields
    )
