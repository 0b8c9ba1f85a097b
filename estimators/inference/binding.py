"""A likelihood bound to its data, in one form for every model.

The optimiser and the sampler are then compiled once, and not for each type of data, and a call
hands over one address in place of some sixty arrays. A bound likelihood is an array of words: the
address of the code, a hash of the data's type, and then the data as compiled code holds them.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from mse.arrays import Floats, Ints
from mse.kernels.jit import c_function, kernel

Likelihood = Callable[[Floats, Floats, Any], float]
"""A kernel (values, d_values, data) that returns −ln L and adds its gradient to d_values."""

BoundLikelihood = Ints
"""It holds addresses, so it must be neither copied nor sent to another process."""

_CODE, _TYPE, _DATA = range(3)
_USUAL_WORDS = 640
_VECTOR = numba.float64[::1]

_entries: dict[tuple[Likelihood, int], Any] = {}


class _Words(bytearray):
    """Memory that keeps alive the arrays that it points to."""

    data: Any


def bind(likelihood: Likelihood, data: Any, words: int = _USUAL_WORDS) -> BoundLikelihood:
    """The arrays of `data` are shared, and its numbers are copied."""
    memory = _Words(8 * words)
    memory.data = data
    bound = np.frombuffer(memory, dtype=np.int64)
    if (needed := _packer(likelihood)(data, bound)) > words:
        return bind(likelihood, data, needed)
    key = likelihood, bound.item(_TYPE)
    if key not in _entries:
        _entries[key] = _entry(likelihood, numba.typeof(data))
    bound[_CODE] = _entries[key].address
    return bound


@kernel
def evaluate(bound: BoundLikelihood, values: Floats, d_values: Floats) -> float:
    """−ln L. Adds its gradient to d_values."""
    return _call(bound[_CODE], values, d_values, bound[_DATA:])


@cache
def _packer(likelihood: Any) -> Any:
    """Cached with the likelihood, whose fingerprint covers the classes of its data."""
    packer: Any = kernel(_pack)
    packer.fingerprint = f"{likelihood.fingerprint}-{packer.fingerprint}"
    return packer


def _pack(data: Any, bound: BoundLikelihood) -> int:
    """Returns the words that it needs. Under `kernel`, an array has no count of references."""
    size, bound[_TYPE] = _describe(data)
    if _DATA + size <= len(bound):
        _store(data, bound[_DATA:])
    return _DATA + size


def _entry(likelihood: Any, data_type: Any) -> Any:
    """The likelihood as a C function."""

    def enter(values: Any, d_values: Any, data: Any) -> float:
        return likelihood(_load(values), _load(d_values), _load(data))

    enter.__qualname__ = f"enter_{likelihood.__name__}"
    signature = numba.float64(*map(numba.types.CPointer, (_VECTOR, _VECTOR, data_type)))
    return c_function(enter, signature)


@intrinsic  # type: ignore[untyped-decorator]
def _describe(_: Any, data: Any) -> Any:
    """The words that the data take, and a hash of their type."""
    result = numba.types.UniTuple(numba.int64, 2)

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        words = -(-context.get_abi_sizeof(context.get_data_type(data)) // 8)
        name = int.from_bytes(hashlib.sha256(str(data).encode()).digest()[:7])
        constants = [context.get_constant(numba.int64, each) for each in (words, name)]
        return context.make_tuple(builder, result, constants)

    return result(data), generate


@intrinsic  # type: ignore[untyped-decorator]
def _store(_: Any, data: Any, words: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        start = context.make_array(words)(context, builder, given[1]).data
        place = builder.bitcast(start, context.get_data_type(data).as_pointer())
        context.pack_value(builder, data, given[0], place)
        return context.get_dummy_value()

    return numba.void(data, words), generate


@intrinsic  # type: ignore[untyped-decorator]
def _load(_: Any, pointer: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return context.unpack_value(builder, pointer.dtype, given[0])

    return pointer.dtype(pointer), generate


@intrinsic  # type: ignore[untyped-decorator]
def _call(_: Any, code: Any, values: Any, d_values: Any, words: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        pointers = [cgutils.alloca_once_value(builder, each) for each in given[1:3]]
        pointers.append(context.make_array(words)(context, builder, given[3]).data)
        form = ir.FunctionType(ir.DoubleType(), [each.type for each in pointers])
        return builder.call(builder.inttoptr(given[0], form.as_pointer()), pointers)

    return numba.float64(code, _VECTOR, _VECTOR, words), generate
