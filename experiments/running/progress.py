"""Telling the user, on standard error, how a run is going."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeRemainingColumn

_SECONDS_BETWEEN_LINES = 10
_SECONDS_OF_MEMORY = 600


@contextmanager
def progress_bar(total: int, done: int, *, shown: bool) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number of replicates that are finished, in all cells.

    A log file cannot show a moving bar, so it gets a line now and then.
    """
    console = Console(stderr=True, quiet=not shown)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(
        *columns,
        "left",
        console=console,
        redirect_stdout=False,
        refresh_per_second=2,
        speed_estimate_period=_SECONDS_OF_MEMORY,
        disable=not shown,
    ) as bar:
        task, last_line = bar.add_task("Replicates", total=total, completed=done), time.monotonic()

        def update(finished: int) -> None:
            nonlocal last_line
            bar.update(task, completed=finished)
            if not console.is_terminal and time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
                console.print(bar.get_renderable())
                last_line = time.monotonic()

        yield update
