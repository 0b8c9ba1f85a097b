"""The errors for input that cannot be used."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, a setting or data cannot be used. The message says which, and what would do."""


class NoReferencePointError(InputError):
    """A reference point is zero, so nothing can be measured against it."""


def choices(given: str, accepted: Iterable[str]) -> str:
    """A sentence that offers the accepted name nearest to `given`, and lists them all."""
    names = sorted(accepted)
    if not names:
        return "There is none to choose from."
    spelt = {name.lower(): name for name in names}
    nearest = get_close_matches(given.lower(), spelt, n=1)
    hint = f"Did you mean {spelt[nearest[0]]!r}? " if nearest else ""
    return f"{hint}Choose from: {', '.join(names)}."
