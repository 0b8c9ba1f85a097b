"""One run at a time on a store, on any disk or bucket, with nothing left to unlock after a kill.

A run holds the store while the numbered file that it created is there. The next run takes over if
that process is gone, or shows no heartbeat. Every write checks the lease first, so a run that was
only asleep stops when it wakes.
"""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import psutil

from experiments.store.place import Place
from mse.errors import InputError

RUNNING = ".running"
"""The folder of a store that holds the notes of the run in progress."""

_BEAT = f"{RUNNING}/heartbeat"
_SECONDS_BETWEEN_BEATS = 2.0
_SILENT_SECONDS = 15.0


class LeaseLostError(Exception):
    """The run has ended, or another has taken the store."""


class Lease(NamedTuple):
    """The right to write, which a run hands to its workers."""

    place: Place
    key: str
    token: str

    def held(self) -> bool:
        """Whether the run still has the store, as seen from this process."""
        return self.token.encode() in (self.place.read(self.key) or b"")

    def check(self) -> None:
        """Before any write."""
        if not self.held():
            raise LeaseLostError(f"another run has taken over {self.place}, or it was removed")


@contextmanager
def lease(place: Place, tell: Callable[[str], None]) -> Iterator[Lease]:
    """Hold a store, or refuse because another run does."""
    taken, ended = _take(place, tell), threading.Event()

    def beat() -> None:
        while not ended.wait(_SECONDS_BETWEEN_BEATS):
            # A store that cannot be written is reported by the workers.
            with suppress(Exception):
                taken.check()
                place.jot(_BEAT, uuid.uuid4().bytes)

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield taken
    finally:
        ended.set()
        heart.join(_SECONDS_BETWEEN_BEATS)
        # What cannot be removed blocks nothing once this process has ended.
        with suppress(Exception):
            if taken.held():
                place.remove(taken.key)
                place.remove(RUNNING)
                place.remove_if_empty()


def _take(place: Place, tell: Callable[[str], None]) -> Lease:
    left = place.names(RUNNING)
    last = max((int(name) for name in left if name.isdecimal()), default=0)
    if last:
        holder = _holder(place.read(f"{RUNNING}/{last}"))
        if _is_running(holder, place, tell):
            who = f" (process {holder['pid']} on {holder['host']})" if holder else ""
            raise InputError(f"{place} is in use by another run{who}; wait for it, or stop it")
    taken = Lease(place, f"{RUNNING}/{last + 1}", uuid.uuid4().hex)
    me = {"host": socket.gethostname(), "pid": os.getpid(), "began": psutil.Process().create_time()}
    try:
        place.create(taken.key, json.dumps(me | {"token": taken.token}).encode())
    except FileExistsError:
        raise InputError(f"{place} is in use by another run, which has just begun") from None
    for name in left:
        place.remove(f"{RUNNING}/{name}")
    return taken


def _holder(note: bytes | None) -> dict[str, Any]:
    """Empty if the note is not yet written, or was cut short."""
    try:
        return json.loads(note or b"")
    except ValueError:
        return {}


def _is_running(holder: dict[str, Any], place: Place, tell: Callable[[str], None]) -> bool:
    if holder.get("host") == socket.gethostname():
        try:
            process = psutil.Process(holder["pid"])
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
            # Otherwise the number has gone to a new process, or the clock was set.
            if process.create_time() == holder["began"]:
                return True
        except psutil.NoSuchProcess:
            return False
        except psutil.AccessDenied:
            pass
    tell(f"Another run had {place}. Listening {_SILENT_SECONDS:g} s for a sign that it still runs.")
    before, deadline = place.read(_BEAT), time.monotonic() + _SILENT_SECONDS
    while time.monotonic() < deadline:
        time.sleep(_SECONDS_BETWEEN_BEATS / 4)
        if place.read(_BEAT) not in (before, None):
            return True
    return False
