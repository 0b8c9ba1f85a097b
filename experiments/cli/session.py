"""What every command does around its work."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import typer

from experiments.files.messages import tell
from experiments.running.errors import UnfinishedRunError


@contextmanager
def command() -> Iterator[None]:
    """Say when kernels compile, word warnings plainly, and meet bad input with exit code 2."""
    from mse.errors import InputError
    from mse.kernels.jit import on_first_compilation

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows would write a file or a pipe in its code page, which lacks most letters.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    notice = "Compiling the models. This takes up to a minute, and later runs skip it."
    try:
        with on_first_compilation(lambda: tell(notice)), warnings.catch_warnings():
            tell_once = cache(tell)
            warnings.showwarning = lambda message, *_: tell_once(f"Warning: {message}")
            yield
    except InputError as error:
        tell(f"Error: {error}")
        raise typer.Exit(2) from None
    except UnfinishedRunError as error:
        tell(f"The run is unfinished: {error}")
        raise typer.Exit(1) from None
