"""Paths as settings give them."""

import os
import reprlib
from pathlib import Path

from mse.errors import InputError


def path_in(folder: Path, name: str | Path) -> Path:
    """The path of `name` from `folder`, of which it is safe to ask whether it exists."""
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path's may raise)
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", error)
        raise InputError(f"the path {reprlib.repr(str(name))} cannot be used ({why}).") from None
    return path
