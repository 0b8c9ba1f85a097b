"""Saying why a run stands still. That is not progress, so a quiet run says it too."""

import time
from collections.abc import Callable

from experiments.files import messages

_SECONDS_BEFORE_A_CAUSE, _SECONDS_BETWEEN_REMINDERS = 10.0, 600.0


class Standstill:
    """The time since a block last ended. `hindrance` gives the cause of a wait, if one is known."""

    def __init__(self, hindrance: Callable[[], str]) -> None:
        self._hindrance = hindrance
        self.end()

    def end(self) -> None:
        """A block has ended."""
        self._since = self._last_word = time.monotonic()
        self._said = ""

    def look(self) -> None:
        """Speak if there is a new cause, or if the silence has been long."""
        now = time.monotonic()
        if now - self._since < _SECONDS_BEFORE_A_CAUSE:
            return
        cause = self._hindrance()
        if cause not in ("", self._said) or now - self._last_word >= _SECONDS_BETWEEN_REMINDERS:
            why = cause or "The workers are there. A replicate is slow, or a worker is stuck."
            messages.tell(f"No block has finished for {now - self._since:,.0f} s. {why}")
            self._said, self._last_word = cause, now
