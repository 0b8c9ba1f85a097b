"""The cluster that a run uses: its own on this machine, or the user's."""

import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask
from dask.utils import parse_timedelta
from distributed import Client, SchedulerPlugin, SpecCluster

from experiments.running import processes
from experiments.running.errors import UnfinishedRunError
from experiments.running.job import Terms
from experiments.running.private import PrivateScheduler, new_key, security
from experiments.running.standstill import Standstill
from mse.errors import InputError

_SECONDS_TO_CONNECT = 10
_FALSE_STARTS_ALLOWED = 5
_SCHEDULER_SETTINGS: dict[str, Any] = {
    # After a laptop has slept, its workers look long silent, but are well.
    "distributed.scheduler.worker-ttl": None,
    # No page is served, so none need be imported.
    "distributed.scheduler.http.routes": [],
}


class Cluster:
    """Someone else's cluster, whose workers come and go as they will."""

    outlives_the_run = True

    def __init__(self, client: Client) -> None:
        self.client = client

    def threads(self) -> int:
        """How many tasks can run at this moment."""
        if self.client.status == "running":
            with suppress(OSError):
                return sum(self.client.nthreads().values())
        raise UnfinishedRunError("the connection to the scheduler was lost")

    def hindrance(self) -> str:
        """What keeps tasks from running, as far as the scheduler knows; empty if nothing does."""
        scheduler: Any = self.client.scheduler
        try:
            workers = self.client.nthreads()
            paused = workers.keys() - self.client.sync(scheduler.ncores_running).keys()
        except (OSError, AttributeError):  # The scheduler is gone, which `threads` will tell.
            return ""
        if not workers:
            return "The cluster has no worker, and the run waits for one."
        if paused:
            return (
                f"Workers that dask has paused: {len(paused):,} of {len(workers):,}. It does so "
                "when their memory runs short. Give each 2 GB, and run again to resume."
            )
        return ""

    def target_duration(self) -> float:
        """The seconds in which an adaptive cluster aims to do what it can see; otherwise zero."""
        # A cluster that is known only by its address may be adaptive.
        adaptive = getattr(self.client.cluster, "_adaptive", True)
        if adaptive is None:
            return 0.0
        usual = dask.config.get("distributed.adaptive.target-duration")
        return float(parse_timedelta(getattr(adaptive, "target_duration", usual)))

    def admit(self, terms: Terms, tell: Callable[[str], None]) -> None:
        """Wait for a worker, and refuse the cluster if any is unfit. Tasks check later ones."""
        if not self.threads():
            tell("Waiting for a worker to join the cluster.")
            # A task, because an adaptive cluster starts no worker until it has one.
            waiting = self.client.submit(int, pure=False)
            standstill = Standstill(self.hindrance)
            while not waiting.done() and not self.threads():
                standstill.look()
                time.sleep(0.2)
        answers = self.client.run(terms.unmet, on_error="return")
        unfit = [
            f"the worker {address} is unfit: "
            + (answer if isinstance(answer, str) else f"it cannot run fishmse ({answer!r})")
            for address, answer in answers.items()
            # One that left while it was being asked does no harm.
            if answer and not isinstance(answer, OSError)
        ]
        if unfit:
            more = [f"and {len(unfit) - 5} more"] if len(unfit) > 5 else []
            raise InputError("\n".join(unfit[:5] + more))


class _Joined(SchedulerPlugin):
    """Counts the workers that got as far as the scheduler."""

    count = 0

    def add_worker(self, scheduler: Any, worker: str) -> None:
        self.count += 1


class OwnCluster(Cluster):
    """Worker processes on this machine, each replaced if it dies."""

    outlives_the_run = False

    def __init__(self, client: Client, scheduler: Any, key: dict[str, str], scratch: str) -> None:
        super().__init__(client)
        self._orders = {"scheduler": scheduler.address, "key": key, "local_directory": scratch}
        self._deaths = 0
        self._workers: list[processes.WorkerProcess] = []
        self._joined = _Joined()
        scheduler.add_plugin(self._joined)

    def grow_to(self, workers: int) -> None:
        """Start more, without waiting for them."""
        while len(self._workers) < workers:
            self._workers.append(processes.start())
            self._workers[-1].connect(self._orders)

    def threads(self) -> int:
        """With those that are still starting."""
        count = len(self._workers)
        for dead in [each for each in self._workers if not each.alive()]:
            dead.end()
            self._workers.remove(dead)
            self._deaths += 1
        if self._deaths - self._joined.count > _FALSE_STARTS_ALLOWED * count:
            raise UnfinishedRunError(
                "the local workers die as they start; their messages are above"
            )
        self.grow_to(count)
        return count

    def admit(self, terms: Terms, tell: Callable[[str], None]) -> None:
        """They share this machine and this software, and check that with their first task."""

    def end(self) -> None:
        """End the workers."""
        while self._workers:
            self._workers.pop().end()


@contextmanager
def own_cluster(workers: int) -> Iterator[OwnCluster]:
    """All of it listens on loopback alone, and admits only this run."""
    with ExitStack() as stack:
        stack.enter_context(processes.head_start(workers))
        scratch = tempfile.TemporaryDirectory(prefix="fishmse-", ignore_cleanup_errors=True)
        stack.enter_context(scratch)
        key = new_key()
        with dask.config.set(_SCHEDULER_SETTINGS):
            scheduler = SpecCluster(
                scheduler={"cls": PrivateScheduler, "options": {"key": key}},
                security=security(key),
                silence_logs=logging.CRITICAL,
            )
        stack.enter_context(scheduler)
        client = Client(scheduler, set_as_default=False)
        stack.callback(client.close)
        cluster = OwnCluster(client, scheduler.scheduler, key, scratch.name)
        stack.callback(cluster.end)
        cluster.grow_to(workers)
        yield cluster


@contextmanager
def users_cluster(client: Client | str) -> Iterator[Cluster]:
    """A client, which is left open, or a scheduler's address."""
    if not isinstance(client, str):
        yield Cluster(client)
        return
    try:
        connected = Client(client, set_as_default=False, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a dask scheduler at {client} ({error}); give an address such as "
            "tcp://127.0.0.1:8786"
        ) from None
    try:
        yield Cluster(connected)
    finally:
        connected.close()
