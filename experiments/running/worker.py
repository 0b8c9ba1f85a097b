"""The program of a local worker. It is run as a file, and reads where to connect from its input."""

import asyncio
import gc
import json
import logging
import os
import signal
import sys
import threading
from importlib import import_module
from typing import Any, TextIO


def main() -> None:
    """Load the libraries while the run does the same, then serve until the run ends."""
    # Ctrl-C reaches the whole process group, and the run answers for all.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Moved aside, so that a plug-in that reads its input gets none, and not ours.
    pipe = os.fdopen(os.dup(0), encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.disable()
    sys.path[:] = sys.argv[1:]
    import_module("experiments.running.task")
    import_module("numba.core.registry").cpu_target.target_context.refresh()
    if not (line := pipe.readline()):
        os._exit(0)
    threading.Thread(target=_end_with, args=(pipe,), daemon=True).start()
    orders = json.loads(line)
    gc.freeze()
    gc.enable()
    asyncio.run(_serve(orders))
    os._exit(0)


def _end_with(pipe: TextIO) -> None:
    """The pipe closes when the run's process ends, however that happens."""
    pipe.read()
    os._exit(0)


async def _serve(orders: dict[str, Any]) -> None:
    from experiments.running.private import PrivateWorker

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    # It holds no results, so it has nothing to spill and no reason to pause.
    async with PrivateWorker(**orders, nthreads=1, memory_limit=0) as worker:
        await worker.finished()


if __name__ == "__main__":
    main()
