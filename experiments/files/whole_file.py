"""Writing a file that appears whole or not at all."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from mse.errors import InputError


def require_folder(path: Path) -> None:
    """Refuse, before any work, a file whose folder is not there."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


@contextmanager
def whole_file(path: Path, require_room: Callable[[Path], None]) -> Iterator[Path]:
    """A draft to write, which takes the path if all goes well and there is still room."""
    try:
        with tempfile.TemporaryDirectory(prefix=".fishmse-", dir=path.resolve().parent) as folder:
            yield Path(folder, "draft")
            require_room(path)
            Path(folder, "draft").replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
