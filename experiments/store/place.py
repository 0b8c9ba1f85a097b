"""Where a store lives, as plain files by key: a folder, or a prefix in an S3 bucket."""

import asyncio
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fsspec.implementations.asyn_wrapper import AsyncFileSystemWrapper
from zarr.core.buffer import Buffer
from zarr.storage import FsspecStore, LocalStore

from experiments.files.syncing import make_folder, sync, sync_names
from mse.errors import InputError


class Folder:
    """A folder on a disk."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def __str__(self) -> str:
        return str(self.path)

    def zarr_store(self) -> LocalStore:
        """The same files, for zarr."""
        return _SyncedStore(self.path)

    def names(self, key: str = "") -> list[str]:
        """What lies directly under a key."""
        try:
            return [each.name for each in (self.path / key).iterdir()]
        except FileNotFoundError:
            return []

    def exists(self, key: str) -> bool:
        """Whether there is a file."""
        return (self.path / key).is_file()

    def read(self, key: str) -> bytes | None:
        """A file's content, or None if there is none."""
        try:
            return patiently((self.path / key).read_bytes)
        except (FileNotFoundError, NotADirectoryError):
            return None

    def write(self, key: str, content: bytes) -> None:
        """A reader meets the old file or the new one, and never a part, even after a power cut."""
        _replace(path := self.path / key, content, sync)
        sync_names(path.parent)

    def jot(self, key: str, content: bytes) -> None:
        """Write a note that need not outlast a power cut."""
        _replace(self.path / key, content, lambda _: None)

    def create(self, key: str, content: bytes) -> None:
        """Of several that try at once, all but one get a FileExistsError."""
        path = self.path / key
        make_folder(path.parent)
        with path.open("xb") as file:
            file.write(content)

    def remove(self, key: str) -> None:
        """A file, or all that lies under a key."""
        path = self.path / key
        with suppress(FileNotFoundError):
            real_folder = path.is_dir() and not path.is_symlink()
            patiently(lambda: shutil.rmtree(path) if real_folder else path.unlink())

    def remove_if_empty(self) -> None:
        """Leave no trace of a run that never began."""
        with suppress(OSError):
            self.path.rmdir()

    def free_bytes(self) -> float:
        """The room on the disk."""
        return shutil.disk_usage(
            next(p for p in (self.path, *self.path.parents) if p.exists())
        ).free


def _replace(path: Path, content: bytes, finish: Callable[[Path], None]) -> None:
    make_folder(path.parent)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        finish(partial)
        patiently(lambda: partial.replace(path))
    finally:
        partial.unlink(missing_ok=True)


class _SyncedStore(LocalStore):
    """zarr's own syncs nothing, so a block's mark could reach the disk before its results."""

    async def set(self, key: str, value: Buffer) -> None:
        await asyncio.to_thread(self.set_sync, key, value)

    def set_sync(self, key: str, value: Buffer) -> None:
        self._check_writable()
        Folder(self.root).write(key, value.to_bytes())


class Bucket:
    """A prefix in a bucket. Each process finds its own endpoint and credentials, as s3fs does."""

    def __init__(self, url: str) -> None:
        self.path = url.rstrip("/")
        if not self.path.removeprefix("s3://").partition("/")[2] or set(url) & set("*?["):
            raise InputError(f"{url}: give s3://BUCKET/NAME, with none of * ? [ in it")

    def __str__(self) -> str:
        return self.path

    @property
    def _files(self) -> Any:
        try:
            import s3fs
        except ImportError:
            raise InputError(f"{self} needs the s3 extra: pip install 'fishmse[s3]'") from None
        return s3fs.S3FileSystem(use_listings_cache=False)

    def zarr_store(self) -> FsspecStore:
        """The same files, for zarr."""
        # Over the one connection, which s3fs closes at exit. One that zarr opened would be left.
        files = AsyncFileSystemWrapper(self._files, asynchronous=True)
        return FsspecStore(files, path=self.path.removeprefix("s3://"))

    def names(self, key: str = "") -> list[str]:
        """What lies directly under a key."""
        try:
            found = self._files.ls(f"{self}/{key}".rstrip("/"), detail=False)
        except FileNotFoundError:
            return []
        # A console makes a "folder" as an empty object whose key ends in a slash.
        return [name for each in found if (name := each.rpartition("/")[2])]

    def exists(self, key: str) -> bool:
        """Whether there is a file."""
        return self._files.isfile(f"{self}/{key}")

    def read(self, key: str) -> bytes | None:
        """A file's content, or None if there is none."""
        try:
            return self._files.cat_file(f"{self}/{key}")
        except FileNotFoundError:
            return None

    def write(self, key: str, content: bytes) -> None:
        """A reader meets the old file or the new one, and never a part."""
        self._files.pipe_file(f"{self}/{key}", content)

    jot = write

    def create(self, key: str, content: bytes) -> None:
        """Of several that try at once, all but one get a FileExistsError."""
        self._files.pipe_file(f"{self}/{key}", content, mode="create")

    def remove(self, key: str) -> None:
        """A file, or all that lies under a key."""
        with suppress(FileNotFoundError):
            self._files.rm(f"{self}/{key}", recursive=True)

    def remove_if_empty(self) -> None:
        """A prefix goes with its last object."""

    def free_bytes(self) -> float:
        """A bucket has no stated room."""
        return float("inf")


Place = Folder | Bucket


def locate(out: str | Path) -> Place:
    """A path, or an s3:// address."""
    if str(out).startswith("s3://"):
        return Bucket(str(out))
    if "://" in str(out):
        raise InputError(f"{out}: results go to a folder, or to s3://BUCKET/NAME")
    return Folder(Path(out).expanduser().absolute())


def is_storage_error(error: BaseException) -> bool:
    """s3fs turns a server's refusals into OSError, but passes on botocore's own errors."""
    return isinstance(error, OSError) or type(error).__module__.startswith("botocore")


def patiently(action: Callable[[], Any]) -> Any:
    """Windows refuses to replace or open a file for the moment that another process has it."""
    for pause in (0.01, 0.05, 0.2, 1, 2) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()
