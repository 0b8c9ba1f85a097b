"""Where compiled code is kept, and when it is made anew."""

import atexit
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import serialize
from numba.core.compiler import CompileResult

_CHECKSUM_BYTES = hashlib.sha256().digest_size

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


class KernelCache:
    """Takes the place of numba's cache for one function. No fault of the disk costs more than time.

    numba numbers its files in an index with no lock, so that processes which share a folder can
    load each other's code, and it trusts what it reads. Here a file is named for all that decides
    its code, and begins with a checksum. One that is not sound is compiled and written again.
    """

    def __init__(self, function: Callable[..., Any], folder: str) -> None:
        self.cache_path, self._function = _ROOT / folder, function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None if it must be compiled."""
        context.refresh()
        try:
            content = self._file(signature, context.codegen()).read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(pickled).digest():
                return None
            kept_for, code = pickle.loads(pickled)
        except (OSError, ImportError, AttributeError):  # The last two, if a class has moved.
            return None
        return CompileResult._rebuild(context, *code) if kept_for == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Several processes may do this at once."""
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        file = self._file(signature, compiled.codegen)
        pickled = serialize.dumps((signature, compiled._reduce()))
        draft = file.with_name(f"{uuid.uuid4().hex}.partial")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            draft.replace(file)
        except OSError as error:
            # Windows refuses to replace a file that another process wrote and is reading.
            if not (isinstance(error, PermissionError) and sys.platform == "win32"):
                _say_not_kept(error.strerror)
            with suppress(OSError):
                draft.unlink()

    def _file(self, signature: Any, processor: Any) -> Path:
        function, code = self._function, self._function.__code__
        enclosed = [each.cell_contents for each in function.__closure__ or ()]
        key = (
            (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__),
            processor.magic_tuple(),
            (code.co_filename, code.co_firstlineno, function.__module__, function.__qualname__),
            [getattr(each, "fingerprint", None) or repr(each) for each in enclosed],
            signature,
        )
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return self.cache_path / f"{code.co_name.strip('<>')}-{name}.kernel"


def cache_folder() -> Path:
    """Where anything that can be made again is kept."""
    return _ROOT


@cache
def _say_not_kept(cause: str) -> None:
    warnings.warn(
        f"compiled code cannot be kept in {_ROOT} ({cause}), so each process compiles its own. "
        "Make room there, or name another folder in NUMBA_CACHE_DIR.",
        stacklevel=1,
    )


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
    except OSError as error:
        with suppress(OSError):
            # Through the environment, so that worker processes share it.
            os.environ["NUMBA_CACHE_DIR"] = passing = tempfile.mkdtemp(prefix="fishmse-")
            atexit.register(shutil.rmtree, passing, ignore_errors=True)
            warnings.warn(
                f"compiled code cannot be kept in {root} ({error.strerror}), so each command "
                "compiles it again. Name another folder in NUMBA_CACHE_DIR.",
                stacklevel=1,
            )
            return Path(passing) / "fishmse"
    return root


_ROOT = _writable_root()
