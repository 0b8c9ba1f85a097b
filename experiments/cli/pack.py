"""mse pack"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.session import command
from experiments.files.messages import tell


def pack(
    stock: Annotated[str, typer.Argument(help="A saved fit, or anything that `mse fit` takes.")],
    out: Annotated[Path, typer.Option(help="The new folder.")],
    draws: Annotated[int, typer.Option(help="How many draws to keep, at most.")] = 1000,
) -> None:
    """Make a small stock for operating models from a fit's draws, without its observations."""
    with command():
        from experiments.stocks.packed import packing
        from experiments.stocks.stock_file import load_stock

        path = packing.pack(load_stock(stock, to_fit=True), out.expanduser(), draws=draws)
        tell(f"The stock is {path}.")
