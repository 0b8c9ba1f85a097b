"""The time and the memory of a whole command."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from experiments.packages import ROOT


class Measured(NamedTuple):
    """Memory is resident, at its peak."""

    seconds: float
    own_megabytes: float
    child_megabytes: float
    """Of the largest child."""
    all_megabytes: float
    """Each one's own pages, and once those of the libraries that they share."""
    output: str
    files: int = 0


def measure(command, environment=None):
    """Memory is read four times a second."""
    began, peaks, together, ended = time.perf_counter(), {}, [0.0], threading.Event()
    process = psutil.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )

    def watch():
        while not ended.wait(0.25):
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                now = {each.pid: each.memory_full_info() for each in family}
                peaks.update({pid: max(e.rss / 1e6, peaks.get(pid, 0)) for pid, e in now.items()})
                shared = max(each.rss - each.uss for each in now.values())
                together.append((sum(each.uss for each in now.values()) + shared) / 1e6)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        output = process.communicate()[0]
    finally:
        seconds = time.perf_counter() - began
        ended.set()
        watcher.join()
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} exited with {process.returncode}:\n{output}")
    own = peaks.pop(process.pid, 0.0)
    return Measured(seconds, own, max(peaks.values(), default=0.0), max(together), output)


def mse(*arguments, cache=None):
    """Python may keep its bytecode, as it does in an installed package."""
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": ""}
    environment |= {"NUMBA_CACHE_DIR": cache} if cache else {}
    program = [sys.executable, "-P", "-c", "from experiments.cli import main; main()"]
    return measure([*program, *map(str, arguments)], environment)


def mse_run(experiment, replicates, workers, cache=None):
    """From the file to the printed table."""
    with tempfile.TemporaryDirectory() as out:
        options = ["--out", out, "--replicates", replicates, "--workers", workers]
        found = mse("run", experiment, *options, cache=cache)
        return found._replace(files=sum(path.is_file() for path in Path(out).rglob("*")))
