"""Where compiled code is kept, and when it is made anew."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.compiler_lock import global_compiler_lock

_fingerprints: dict[str, str] = {}


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of all that can be compiled into a function; numba watches only the one file.

    It covers the compiler's options, the function's file, and the kernels, constants and tuples
    that the file imports by name. Ask for it at import, before the file can change.
    """
    module = function.__module__
    if module not in _fingerprints:
        digest = hashlib.sha256(_options())
        digest.update(Path(function.__code__.co_filename).read_bytes())
        for name, value in sorted(function.__globals__.items()):
            if isinstance(value, int | float):
                digest.update(f"{name}={value!r}".encode())
            elif isinstance(value, type) and issubclass(value, tuple):
                digest.update(repr((value, getattr(value, "_fields", ()))).encode())
            elif isinstance(known := getattr(value, "__dict__", {}).get("fingerprint"), str):
                digest.update(known.encode())
        _fingerprints[module] = digest.hexdigest()[:16]
    return _fingerprints[module]


@contextmanager
def cached_under(name: str) -> Iterator[None]:
    """Functions that numba is given meanwhile keep their code in a folder of this name."""
    # The folder is one setting for all threads. A lock of our own could deadlock with numba's.
    with global_compiler_lock:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_ROOT / name)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = users_folder


@cache
def _options() -> bytes:
    return b"".join(Path(__file__).with_name(name).read_bytes() for name in ("jit.py", "lanes.py"))


def _writable_root() -> Path:
    """NUMBA_CACHE_DIR, or the user's cache folder, or a temporary one if that is read-only."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) / "fishmse" if chosen else platformdirs.user_cache_path("fishmse")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        # Through the environment, so that worker processes share it.
        os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="fishmse-")
        return Path(os.environ["NUMBA_CACHE_DIR"]) / "fishmse"
    return root


_ROOT = _writable_root()
