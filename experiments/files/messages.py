"""Lines for the person who is waiting."""

import sys


def tell(message: str) -> None:
    """Write to standard error, with any control characters from users' text made harmless."""
    print(harmless(message), file=sys.stderr, flush=True)


def keep_quiet(message: str) -> None:
    """In place of `tell`, for a caller who has asked for no progress."""


def harmless(text: str) -> str:
    """Text that cannot move a terminal's cursor or change its colours."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def counted(count: int, noun: str) -> str:
    """As in "1 year" and "2,000 replicates"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
