"""How kernels are compiled: the options, in one place."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
from numba.core import ccallback, event

from mse.kernels.cache import KernelCache, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity, as in NumPy, and a search steps back from it. There is no
# fast-math flag, so NaN can be tested for, and sums run in the order in which they are written.
_OPTIONS = {"error_model": "numpy"}


class Kernel:
    """A function that is compiled on first use, and kept on disk.

    Python and other kernels each get a form of their own. The code that unpacks Python's objects
    takes longer to compile than most kernels do, and few of them are ever called from Python.
    """

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, {**_OPTIONS, "no_cfunc_wrapper": True, **options}
        self.fingerprint = fingerprint(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python(*arguments)

    def __reduce__(self) -> str:
        return self._function.__qualname__

    @cached_property
    def _for_python(self) -> Any:
        return self._dispatcher(self.fingerprint, forceinline=False)

    @cached_property
    def _numba_type_(self) -> Any:
        """What numba asks of an object that compiled code refers to."""
        inner = self._dispatcher(f"{self.fingerprint}-inner", no_cpython_wrapper=True)
        self._inner = inner  # The type holds only a weak reference to it.
        return numba.typeof(inner)

    def _dispatcher(self, folder: str, **options: bool) -> Any:
        dispatcher = numba.njit(**self._options | options)(self._function)
        dispatcher._cache = KernelCache(self._function, folder)
        return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array.

    With allocation ruled out, numba counts no references to the arrays that kernels hand to one
    another, which would otherwise cost more than the arithmetic.
    """
    return cast(Function, Kernel(function, _nrt=False, forceinline=False))


def inlined_kernel(function: Function) -> Function:
    """Like `kernel`, for one that is called in a loop: its body takes the place of each call.

    A call copies seven words or more for every array that it passes, in a tuple or not.
    """
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def allocating_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes arrays."""
    return cast(Function, Kernel(function, _nrt=True, forceinline=False))


def threaded_kernel(function: Function) -> Function:
    """Like `allocating_kernel`, for a long call during which other threads should run."""
    return cast(Function, Kernel(function, _nrt=True, forceinline=False, nogil=True))


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Like `kernel`, but compiled at once, for callers that have only its `address`."""
    form = signature.args, signature.return_type
    compiled: Any = ccallback.CFunc(function, form, {}, {**_OPTIONS, "_nrt": False})
    compiled._cache = KernelCache(function, fingerprint(function))
    compiled.compile()
    return compiled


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
