"""How kernels are compiled and cached: the options, in one place."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity, as in NumPy, and a search steps back from it. There is no
# fast-math flag, so NaN can be tested for, and sums run in the order in which they are written.
_OPTIONS = {"error_model": "numpy"}

_fingerprints: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array, on first use, and keep it on disk.

    With allocation ruled out, numba counts no references to the arrays that kernels hand to one
    another, which would otherwise cost more than the arithmetic.
    """
    with _cache_for(function):
        return cast(Function, numba.njit(cache=True, _nrt=False, **_OPTIONS)(function))


def allocating_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes arrays."""
    with _cache_for(function):
        return cast(Function, numba.njit(cache=True, _nrt=True, **_OPTIONS)(function))


def threaded_kernel(function: Function) -> Function:
    """Like `allocating_kernel`, for a long call during which other threads should run."""
    with _cache_for(function):
        return cast(Function, numba.njit(cache=True, _nrt=True, nogil=True, **_OPTIONS)(function))


def by_pointer(compiled: Any, signature: Any) -> Any:
    """A kernel in the form that another kernel can take as an argument and still be cached.

    Passed as it is, a kernel becomes part of its caller's type, which differs in every process.
    """
    with _cache_for(compiled.py_func):
        return numba.cfunc(signature, cache=True, _nrt=False, **_OPTIONS)(compiled.py_func)


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call a function if anything has to be compiled, and not if all is found in the cache."""
    pending = [announce]

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Announcer()):
        yield


@contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[None]:
    """Point numba at a folder named for all the code that can be compiled into `function`.

    Left alone, numba notices a change only in the function's own file.
    """
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / _fingerprint(function))
    try:
        yield
    finally:
        numba.config.CACHE_DIR = users_folder


def _fingerprint(function: Callable[..., Any]) -> str:
    """A hash of a function's file, of the kernels that it imports, and of imported constants."""
    module = function.__module__
    if module not in _fingerprints:
        digest = hashlib.sha256(Path(__file__).read_bytes())
        digest.update(Path(function.__code__.co_filename).read_bytes())
        for name, value in sorted(function.__globals__.items()):
            if isinstance(value, int | float):
                digest.update(f"{name}={value!r}".encode())
            elif isinstance(value, type) and issubclass(value, tuple):
                digest.update(repr(getattr(value, "_fields", ())).encode())
            elif numba.extending.is_jitted(value):
                digest.update(_fingerprints.get(value.py_func.__module__, "").encode())
        _fingerprints[module] = digest.hexdigest()[:16]
    return _fingerprints[module]


@cache
def _cache_root() -> Path:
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
