"""Timing short steps of work, on a machine that may be busy and whose clock may be coarse."""

import time


class Stopwatch:
    """Processor time, which other work does not inflate; but on Windows it ticks every 15.6 ms.

    A step took no longer than the wall clock says, and at most a tick longer than that clock does.
    """

    def __init__(self) -> None:
        before = time.thread_time()
        while (after := time.thread_time()) == before:
            pass
        self._tick, self._processor, self._wall = after - before, after, time.perf_counter()
        self.laps: list[float] = []
        """In seconds."""

    def lap(self) -> None:
        """End one step, and begin the next."""
        processor, wall = time.thread_time(), time.perf_counter()
        self.laps.append(min(wall - self._wall, processor - self._processor + self._tick))
        self._processor, self._wall = processor, wall
