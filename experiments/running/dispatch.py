"""Handing tasks to dask, a few at a time, and hearing how they ended."""

import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from distributed import Future, KilledWorker

from experiments.running.cluster import Cluster
from experiments.running.errors import UnfinishedRunError
from experiments.running.job import Job, Task, perform

_SECONDS_BETWEEN_LOOKS = 0.5
# With more waiting than running, no worker idles and an adaptive cluster sees a reason to grow.
_TASKS_PER_THREAD, _SPARE_TASKS = 2, 4


def dispatch(
    cluster: Cluster,
    job: Job,
    name: str,
    tasks: Iterator[Task],
    on_end: Callable[[Task, dict[str, str]], None],
) -> None:
    """Run every task, and report the procedures that each lost. An error in one ends them all."""
    client = cluster.client
    pending: dict[Future[dict[str, str]], Task] = {}
    ended: queue.SimpleQueue[Future[dict[str, str]]] = queue.SimpleQueue()
    given_up: Counter[Task] = Counter()

    def submit(task: Task) -> None:
        key = f"block-{uuid.uuid4().hex}"
        future = client.submit(perform, name, task, key=key, priority=-task.block)
        pending[future] = task
        future.add_done_callback(ended.put)

    client.register_plugin(job, name=name)
    try:
        threads, next_look = 0, 0.0
        while True:
            if (now := time.monotonic()) > next_look:
                threads, next_look = cluster.threads(), now + _SECONDS_BETWEEN_LOOKS
            while len(pending) < _TASKS_PER_THREAD * threads + _SPARE_TASKS:
                if (task := next(tasks, None)) is None:
                    break
                submit(task)
            if not pending:
                return
            try:
                future = ended.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                continue
            task = pending.pop(future)
            if future.cancelled():
                raise UnfinishedRunError("the scheduler stopped, or cancelled the run's tasks")
            try:
                on_end(task, future.result())
            except KilledWorker:
                # dask blames every task that a dead worker held. The task itself knows better.
                given_up[task] += 1
                if given_up[task] > 10 + len(task.procedures):
                    on_end(task, dict.fromkeys(task.procedures, "its workers kept dying"))
                else:
                    submit(task)
            finally:
                future.release()
    finally:
        for future in pending:
            future.release()
        if cluster.outlives_the_run and client.scheduler and client.status == "running":
            # A worker that does not answer must not keep the user waiting.
            with suppress(Exception):
                client.sync(
                    client.scheduler.unregister_worker_plugin, name=name, callback_timeout=3
                )
