"""What a run hands to its workers. The scheduler imports this too, so it imports little."""

import hashlib
import os
import pickle
import socket
import threading
from functools import cache
from pathlib import Path
from sys import version_info
from typing import Any, NamedTuple, Protocol

from distributed import WorkerPlugin, get_worker

from experiments.packages import PACKAGES, ROOT
from experiments.running.errors import BlockLostError, UnfitWorkerError
from experiments.store.versions import version_of

# Those that could change a number or a stored byte.
_MUST_MATCH = ("fishmse", "numpy", "scipy", "numba", "zarr")
_unpacking = threading.Lock()


class Task(NamedTuple):
    """One chunk's replicates of one operating model, under some procedures."""

    operating_model: str
    procedures: tuple[str, ...]
    block: int


class Work(Protocol):
    """What a job unpacks to."""

    def perform(self, task: Task) -> dict[str, str]:
        """Gives the cause for each procedure that could not be finished."""


class Terms(NamedTuple):
    """What a worker must meet: the run's software, and a view of the run's lease on the store."""

    software: dict[str, str]
    lease: bytes

    def unmet(self) -> str:
        """Why this process cannot work for the run; empty if it can."""
        mine = software()
        if unlike := [name for name in mine if mine[name] != self.software.get(name)]:
            return "; ".join(
                f"it has {name} {mine[name]}, and the run has {self.software.get(name)}"
                for name in unlike
            )
        lease = pickle.loads(self.lease)
        advice = "give a path on a disk that all workers share, or s3://"
        try:
            if not lease.held():
                return f"it does not see the store {lease.place}; {advice}"
            lease.place.jot(f"{lease.key}-{socket.gethostname()}-{os.getpid()}", b"")
        except Exception as error:
            return f"it cannot write to the store {lease.place} ({error}); {advice}"
        return ""


class Job(WorkerPlugin):
    """dask gives this to every worker, those that join later too. The first task opens it."""

    def __init__(self, terms: Terms, packed: bytes) -> None:
        self._terms, self._packed = terms, packed
        self._work: Work | None = None

    def work(self) -> Work:
        """Unpacked once, and only by a worker that meets the terms."""
        with _unpacking:
            if self._work is None:
                if reason := self._terms.unmet():
                    raise UnfitWorkerError(f"the worker {get_worker().address} is unfit: {reason}")
                try:
                    self._work = pickle.loads(self._packed)
                except Exception as error:
                    raise UnfitWorkerError(
                        f"the worker {get_worker().address} cannot load the experiment: {error}"
                    ) from None
            return self._work


def perform(job: str, task: Task) -> None:
    """The function of every dask task."""
    plugins: Any = get_worker().plugins
    work = plugins[job].work()
    if lost := work.perform(task):
        raise BlockLostError(lost)


@cache
def software() -> dict[str, str]:
    """The source too, for two checkouts can differ under one version number."""
    source = hashlib.sha256()
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py"), key=Path.as_posix):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {
        "Python": f"{version_info.major}.{version_info.minor}",
        **{name: version_of(name) for name in _MUST_MATCH},
        "fishmse's source": source.hexdigest()[:12],
    }
