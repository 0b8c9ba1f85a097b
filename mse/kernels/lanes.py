"""Loops over ages that work on eight numbers at a time.

    total = 0.0
    for k in blocks(len(z)):
        survival[k] = exp(-z[k])
        total += summed(numbers[k] * survival[k])

Here k stands for up to eight places of a contiguous vector, and z[k] for the numbers there. They
take +, −, × and ÷ with one another and with plain numbers. All of this exists only in kernels.

LLVM does not do this by itself. A loop of twenty ages is too short for it, it has no exponential to
call, and it may reorder a sum only under fast-math. Here the order of a sum is fixed, whatever the
processor and wherever the arrays lie, and NaN passes through as it does in plain arithmetic.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.extending import lower_builtin, models, register_model, type_callable

Lanes = Any
"""Eight numbers, some of which may lie beyond the end of the loop and then count for nothing."""

_WIDTH = 8
_NUMBERS, _WORDS = ir.VectorType(ir.DoubleType(), _WIDTH), ir.VectorType(ir.IntType(64), _WIDTH)
_WORD, _MASK = ir.IntType(64), ir.VectorType(ir.IntType(1), _WIDTH)


def blocks(*bounds: int) -> Iterable[Any]:
    """Like range(stop) or range(start, stop), in blocks. A block plus an integer is moved along."""
    raise NotImplementedError("only a kernel can call this")


def summed(x: Lanes) -> float:
    """Their sum."""
    raise NotImplementedError("only a kernel can call this")


def largest(x: Lanes) -> float:
    """The greatest of them, or zero if that is more. A NaN may be passed over."""
    raise NotImplementedError("only a kernel can call this")


def if_positive(test: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """For each one, `then` where the test is above zero. A test of NaN gives `otherwise`."""
    raise NotImplementedError("only a kernel can call this")


def sqrt(x: Lanes) -> Lanes:
    """The square root of each."""
    raise NotImplementedError("only a kernel can call this")


def power_of_two(n: Lanes) -> Lanes:
    """2ⁿ, for n rounded to a whole number from −1022 to 1023."""
    raise NotImplementedError("only a kernel can call this")


def exponent(x: Lanes) -> Lanes:
    """The whole part of log₂ x, for a positive x that is not subnormal."""
    raise NotImplementedError("only a kernel can call this")


class _LanesType(types.Type):  # type: ignore[misc]
    """The numbers, and how many places of the loop were left when they were read."""


class _BlockType(types.Type):  # type: ignore[misc]
    """The first place, and how many are left from there."""


class _BlocksType(types.SimpleIteratorType):  # type: ignore[misc]
    """The address of the next block."""


_LANES, _BLOCK = _LanesType("lanes"), _BlockType("block")
_BLOCKS = _BlocksType("blocks", _BLOCK)
_LANES_FORM, _BLOCK_FORM = (ir.LiteralStructType([each, _WORD]) for each in (_NUMBERS, _WORD))

for _kind, _form in (
    (_LanesType, _LANES_FORM),
    (_BlockType, _BLOCK_FORM),
    (_BlocksType, _BLOCK_FORM.as_pointer()),
):
    register_model(_kind)(lambda owner, kind, form=_form: models.PrimitiveModel(owner, kind, form))


def _teach(function: Any, result: Any, *forms: tuple[Any, ...]) -> Callable[[Any], Any]:
    """Have numba accept a function with arguments of these classes, and emit this code for it."""

    def accepted(*given: Any) -> Any:
        contiguous = all(e.is_contig and e.ndim == 1 for e in given if isinstance(e, types.Array))
        fits = any(len(form) == len(given) and all(map(isinstance, given, form)) for form in forms)
        return result if fits and contiguous else None

    def register(emit: Any) -> Any:
        for count in {len(form) for form in forms}:
            typer = [lambda a: accepted(a), lambda a, b: accepted(a, b)]
            typer.append(lambda a, b, c: accepted(a, b, c))
            type_callable(function)(lambda _, typer=typer[count - 1]: typer)
        for form in forms:
            lower_builtin(function, *form)(emit)
        return emit

    return register


def _pair(builder: Any, form: Any, first: Any, left: Any) -> Any:
    return builder.insert_value(builder.insert_value(form(ir.Undefined), first, 0), left, 1)


def _spread(builder: Any, value: Any, form: Any) -> Any:
    one = builder.insert_element(form(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), _WIDTH)(None))


def _numbers(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _LANES:
        return builder.extract_value(value, 0)
    return _spread(builder, context.cast(builder, value, kind, types.float64), _NUMBERS)


def _mask(builder: Any, pair: Any) -> Any:
    left = _spread(builder, builder.extract_value(pair, 1), _WORDS)
    return builder.icmp_signed("<", _WORDS(list(range(_WIDTH))), left)


def _llvm(builder: Any, name: str, result: Any, *given: Any) -> Any:
    form = ir.FunctionType(result, [each.type for each in given])
    return builder.call(cgutils.get_or_insert_function(builder.module, form, name), given)


@_teach(blocks, _BLOCKS, (types.Integer,), (types.Integer, types.Integer))
def _blocks(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    pairs = zip(given, signature.args, strict=True)
    start, stop = [_WORD(0), *(context.cast(builder, *each, types.int64) for each in pairs)][-2:]
    first = _pair(builder, _BLOCK_FORM, start, builder.sub(stop, start))
    return cgutils.alloca_once_value(builder, first)


@lower_builtin("iternext", _BlocksType)  # type: ignore[untyped-decorator]
@imputils.iternext_impl(imputils.RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next_block(context: Any, builder: Any, signature: Any, given: Any, result: Any) -> None:
    block = builder.load(given[0])
    start, left = (builder.extract_value(block, i) for i in range(2))
    result.set_valid(builder.icmp_signed(">", left, _WORD(0)))
    result.yield_(block)
    moved = builder.add(start, _WORD(_WIDTH)), builder.sub(left, _WORD(_WIDTH))
    builder.store(_pair(builder, _BLOCK_FORM, *moved), given[0])


@_teach(operator.add, _BLOCK, (_BlockType, types.Integer))
def _moved(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    by = context.cast(builder, given[1], signature.args[1], types.int64)
    return builder.insert_value(given[0], builder.add(builder.extract_value(given[0], 0), by), 0)


def _access(context: Any, builder: Any, kind: Any, given: Any, whole: Any, masked: Any) -> None:
    """Only AVX-512 masks for free. Elsewhere a full block is worth a branch of its own."""
    if kind.dtype != types.float64:
        raise TypeError(f"a block indexes an array of float64, not of {kind.dtype}")
    data = context.make_array(kind)(context, builder, given[0]).data
    place = builder.gep(data, [builder.extract_value(given[1], 0)])
    place = builder.bitcast(place, _NUMBERS.as_pointer())
    full = builder.icmp_signed(">=", builder.extract_value(given[1], 1), _WORD(_WIDTH))
    if "+avx512f" in context.codegen().magic_tuple()[2]:
        full = cgutils.false_bit
    with builder.if_else(full) as (all_eight, fewer):
        with all_eight:
            whole(place)
        with fewer:
            masked(place, ir.IntType(32)(8), _mask(builder, given[1]))


@_teach(operator.getitem, _LANES, (types.Array, _BlockType))
def _read(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    read, name = cgutils.alloca_once(builder, _NUMBERS), "llvm.masked.load.v8f64.p0"
    _access(
        context, builder, signature.args[0], given,
        lambda place: builder.store(builder.load(place, align=8), read),
        lambda *where: builder.store(_llvm(builder, name, _NUMBERS, *where, _NUMBERS(None)), read),
    )  # fmt: skip
    return _pair(builder, _LANES_FORM, builder.load(read), builder.extract_value(given[1], 1))


_OPERAND = _LanesType, types.Number


@_teach(operator.setitem, types.none, *((types.Array, _BlockType, each) for each in _OPERAND))
def _write(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    x, name = _numbers(context, builder, signature.args[2], given[2]), "llvm.masked.store.v8f64.p0"
    _access(
        context, builder, signature.args[0], given,
        lambda place: builder.store(x, place, align=8),
        lambda *where: _llvm(builder, name, ir.VoidType(), x, *where),
    )  # fmt: skip
    return context.get_dummy_value()


def _each(functions: Iterable[Any], forms: Iterable[tuple[Any, ...]], operation: Any) -> None:
    """Teach an operation on each lane. Plain numbers are the same in every lane."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = list(zip(signature.args, given, strict=True))
        left = builder.extract_value(next(value for kind, value in pairs if kind == _LANES), 1)
        found = operation(builder, *(_numbers(context, builder, *each) for each in pairs))
        return _pair(builder, _LANES_FORM, found, left)

    for function in functions:
        _teach(function, _LANES, *forms)(emit)


def _fold(function: Any, combine: Any) -> None:
    """Teach a reduction, by halves. Lanes beyond the end count as zero."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        x = builder.extract_value(given[0], 0)
        x = builder.select(_mask(builder, given[0]), x, _NUMBERS(None))
        for half in (4, 2, 1):
            places = ir.VectorType(ir.IntType(32), half)
            parts = (places(list(range(start, start + half))) for start in (0, half))
            x = combine(builder, *(builder.shuffle_vector(x, x, each) for each in parts))
        return builder.extract_element(x, ir.IntType(32)(0))

    _teach(function, types.float64, (_LanesType,))(emit)


def _if_positive(builder: Any, test: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", test, _NUMBERS(None)), then, otherwise)


# Added to a number, this leaves its nearest whole one in the last bits. Its own are 0x4338 << 48.
_ROUNDER = _NUMBERS([1.5 * 2.0**52] * _WIDTH)


def _power_of_two(builder: Any, n: Any) -> Any:
    bits = builder.add(builder.bitcast(builder.fadd(n, _ROUNDER), _WORDS), _WORDS([1023] * _WIDTH))
    return builder.bitcast(builder.shl(bits, _WORDS([52] * _WIDTH)), _NUMBERS)


def _exponent(builder: Any, x: Any) -> Any:
    bits = builder.lshr(builder.bitcast(x, _WORDS), _WORDS([52] * _WIDTH))
    bits = builder.sub(bits, _WORDS([1023] * _WIDTH))
    bits = builder.add(bits, _WORDS([0x4338 << 48] * _WIDTH))
    return builder.fsub(builder.bitcast(bits, _NUMBERS), _ROUNDER)


_ONE = [(_LanesType,)]
_TWO = [(_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)]
_each([operator.add, operator.iadd], _TWO, ir.IRBuilder.fadd)
_each([operator.sub, operator.isub], _TWO, ir.IRBuilder.fsub)
_each([operator.mul, operator.imul], _TWO, ir.IRBuilder.fmul)
_each([operator.truediv, operator.itruediv], _TWO, ir.IRBuilder.fdiv)
_each([operator.neg], _ONE, ir.IRBuilder.fneg)
_each([sqrt], _ONE, lambda builder, x: _llvm(builder, "llvm.sqrt.v8f64", _NUMBERS, x))
_each([power_of_two], _ONE, _power_of_two)
_each([exponent], _ONE, _exponent)
_each([if_positive], [(_LanesType, a, b) for a in _OPERAND for b in _OPERAND], _if_positive)
_fold(summed, ir.IRBuilder.fadd)
_fold(largest, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
