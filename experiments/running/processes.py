"""The processes of local workers.

dask's own are started by multiprocessing, which runs the user's script again in each. These are
plain programs, which also lets them load their libraries before the scheduler exists.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from experiments.packages import ROOT

MOST_WORKERS = 512

_PROGRAM = Path(__file__).with_name("worker.py")
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SETTINGS = {
    "PYTHONUNBUFFERED": "1",
    # dask's profiler would stop the simulation a hundred times a second.
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
}

_early: list["WorkerProcess"] = []


class WorkerProcess:
    """Started at once, and told later where to connect."""

    def __init__(self) -> None:
        self.kernel_cache = os.environ.get("NUMBA_CACHE_DIR")
        # It imports from where the run does. Results alone go to standard output.
        self._process = subprocess.Popen(
            [sys.executable, "-P", _PROGRAM, *map(str, sys.path), ROOT],
            stdin=subprocess.PIPE,
            stdout=2,
            env=os.environ | _ONE_THREAD | _SETTINGS,
        )

    def connect(self, orders: Mapping[str, object]) -> None:
        """Send it to work. The run's key goes by the pipe, where no other user can see it."""
        assert self._process.stdin
        with suppress(OSError):  # It has died already, which `alive` will tell.
            self._process.stdin.write(json.dumps(orders).encode() + b"\n")
            self._process.stdin.flush()

    def alive(self) -> bool:
        """Whether it has not ended."""
        return self._process.poll() is None

    def end(self) -> None:
        """At once: every write to the store is either whole or absent."""
        self._process.kill()
        with suppress(OSError):
            self._process.communicate()


def start() -> WorkerProcess:
    """One that has had a head start, or a new one."""
    while _early:
        early = _early.pop(0)
        # The run moves to a temporary cache where the usual one cannot be written.
        if early.kernel_cache == os.environ.get("NUMBA_CACHE_DIR"):
            return early
        early.end()
    return WorkerProcess()


@contextmanager
def head_start(workers: int) -> Iterator[None]:
    """Let workers load their libraries while this process loads its own."""
    try:
        while len(_early) < workers:
            _early.append(WorkerProcess())
        yield
    finally:
        while _early:
            _early.pop().end()
