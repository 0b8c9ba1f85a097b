"""Handing tasks to dask, a few at a time, and hearing how they ended."""

import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from distributed import Future, KilledWorker

from experiments.running.cluster import Cluster
from experiments.running.errors import BlockLostError, UnfinishedRunError
from experiments.running.job import Job, Task, perform
from experiments.running.standstill import Standstill
from experiments.running.window import Window

_SECONDS_BETWEEN_LOOKS = 0.5
_KILLS_ALLOWED = 10


def dispatch(
    cluster: Cluster,
    job: Job,
    name: str,
    tasks: Iterator[Task],
    on_end: Callable[[Task, dict[str, str]], None],
) -> None:
    """Run every task, and report the procedures that each lost. An error in one ends them all."""
    client = cluster.client
    pending: dict[Future[None], Task] = {}
    ended: queue.SimpleQueue[Future[None]] = queue.SimpleQueue()
    given_up: Counter[Task] = Counter()

    def submit(task: Task) -> None:
        key = f"block-{uuid.uuid4().hex}"
        future = client.submit(perform, name, task, key=key, priority=-task.block)
        pending[future] = task
        future.add_done_callback(ended.put)

    with suppress(OSError):  # A worker left just then. The scheduler has the job all the same.
        client.register_plugin(job, name=name)
    try:
        threads, next_look = 0, 0.0
        window, standstill = Window(), Standstill(cluster.hindrance)
        while True:
            if (now := time.monotonic()) > next_look:
                threads, next_look = cluster.threads(), now + _SECONDS_BETWEEN_LOOKS
            room = window.size(threads, cluster.target_duration())
            while len(pending) < room:
                if (task := next(tasks, None)) is None:
                    break
                submit(task)
            if not pending:
                return
            try:
                future = ended.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                standstill.look()
                continue
            task = pending.pop(future)
            if future.cancelled():
                raise UnfinishedRunError("the scheduler stopped, or cancelled the run's tasks")
            # No result is fetched, for its worker may by now be stuck in the next task, or dead.
            error = future.exception() if future.status == "error" else None
            future.release()
            if error is None:
                window.note_finished()
            if error is None or isinstance(error, BlockLostError):
                standstill.end()
                on_end(task, error.args[0] if error else {})
            elif not isinstance(error, KilledWorker):
                raise error
            elif given_up[task] < _KILLS_ALLOWED + len(task.procedures):
                # dask blames every task that a dead worker held. The task itself knows better.
                given_up[task] += 1
                submit(task)
            else:
                on_end(task, dict.fromkeys(task.procedures, "its workers kept dying"))
    finally:
        for future in pending:
            future.release()
        if cluster.outlives_the_run and client.scheduler and client.status == "running":
            # A worker that does not answer must not keep the user waiting.
            with suppress(Exception):
                client.sync(
                    client.scheduler.unregister_worker_plugin, name=name, callback_timeout=3
                )
