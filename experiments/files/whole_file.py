"""Writing a file that appears whole or not at all."""

import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from experiments.files.syncing import sync, sync_names
from mse.errors import InputError


def require_folder(path: Path) -> None:
    """Refuse, before any work, a file whose folder is not there."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


@contextmanager
def workspace(path: Path) -> Iterator[Path]:
    """A passing folder beside a path, in which to make what will take that path."""
    # Not by tempfile, whose folders are private: on Windows what is moved out of one stays so.
    folder = path.with_name(f".fishmse-{uuid.uuid4().hex[:12]}")
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        sync_names(path.parent)


@contextmanager
def whole_file(path: Path, require_room: Callable[[Path], None]) -> Iterator[Path]:
    """A draft to write, which takes the path if all goes well and there is still room."""
    try:
        with workspace(path.resolve()) as folder:
            yield (draft := folder / "draft")
            sync(draft)
            require_room(path)
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
