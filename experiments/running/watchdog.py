"""Ending a worker whose replicate takes too long, so that a hang is handled as a death is."""

import faulthandler
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Setting the alarm starts a thread, so a cheap replicate does not set it each time.
_SLACK_SECONDS = 1.0
_STANDARD_ERROR = 2

_deadlines: dict[int, float] = {}
_setting = threading.Lock()


def this_process() -> tuple[str, int]:
    """Its host and its number."""
    return socket.gethostname(), os.getpid()


@contextmanager
def watchdog(seconds: float | None) -> Iterator[Callable[[], None]]:
    """Gives a function that must be called this often, or the process prints its stacks and ends.

    The alarm is faulthandler's, which needs no help from a Python that is stuck in compiled code.
    """
    me = threading.get_ident()

    def still_going() -> None:
        now = time.monotonic()
        if seconds is not None and _deadlines.get(me, now) < now + seconds:
            _set(me, now + seconds + _SLACK_SECONDS)

    still_going()
    try:
        yield still_going
    finally:
        if seconds is not None:
            _set(me, None)


def _set(thread: int, deadline: float | None) -> None:
    """A process has one alarm, which is set for the first deadline of any of its threads."""
    with _setting:
        _deadlines.pop(thread, None)
        if deadline is not None:
            _deadlines[thread] = deadline
        if _deadlines:
            left = max(min(_deadlines.values()) - time.monotonic(), 0.01)
            faulthandler.dump_traceback_later(left, exit=True, file=_STANDARD_ERROR)
        else:
            faulthandler.cancel_dump_traceback_later()
