"""How many tasks a run keeps in dask's hands."""

import time
from collections import deque

# With more waiting than running, no worker idles.
_TASKS_PER_THREAD, _SPARE_TASKS = 2, 4
_GROWTH = 4


class Window:
    """Few, so that a procedure that is given up wastes little, unless the cluster can grow.

    An adaptive cluster asks for the workers that would finish the tasks that it can see within its
    target duration. It is shown as many more as were finished in several such durations, and so
    asks for several times the workers that it has, until the work runs short.
    """

    def __init__(self) -> None:
        self._finished: deque[float] = deque()

    def note_finished(self) -> None:
        """A task has ended well."""
        self._finished.append(time.monotonic())

    def size(self, threads: int, target_duration: float) -> int:
        """The duration is in seconds, and is zero for a cluster that does not adapt."""
        horizon = time.monotonic() - _GROWTH * target_duration
        while self._finished and self._finished[0] <= horizon:
            self._finished.popleft()
        return _TASKS_PER_THREAD * threads + _SPARE_TASKS + len(self._finished)
