"""Telling the user, on standard error, how a run is going."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeRemainingColumn

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress_bar(total: int, *, shown: bool) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with each number of finished replicates.

    A log file cannot show a moving bar, so it gets a line now and then.
    """
    console = Console(stderr=True, quiet=not shown)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, "left", console=console, redirect_stdout=False) as bar:
        task, last_line = bar.add_task("Replicates", total=total), time.monotonic()

        def advance(replicates: int) -> None:
            nonlocal last_line
            bar.advance(task, replicates)
            if not console.is_terminal and time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
                console.print(bar.get_renderable())
                last_line = time.monotonic()

        yield advance
