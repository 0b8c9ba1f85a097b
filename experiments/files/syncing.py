"""Putting files on the disk itself, so that a power cut cannot empty them."""

import errno
import os
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

_NOT_OFFERED = (errno.EINVAL, errno.ENOTSUP)


def sync(path: Path) -> None:
    """A file, or a folder and all that is in it. Do this before it takes its lasting name."""
    if path.is_dir():
        for each in path.iterdir():
            sync(each)
        sync_names(path)
        return
    with path.open("r+b") as file:  # Windows syncs only what is open for writing.
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _NOT_OFFERED:
                raise


def sync_names(folder: Path) -> None:
    """What was made or renamed in a folder. Windows cannot open one, and some disks refuse."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def make_folder(path: Path) -> None:
    """With any that are missing above it."""
    missing = list(takewhile(lambda each: not each.is_dir(), (path, *path.parents)))
    if missing:
        path.mkdir(parents=True, exist_ok=True)
    for each in missing:
        sync_names(each.parent)
