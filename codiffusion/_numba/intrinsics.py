"""Operations that numba does not offer, in LLVM's portable form.

Each is written twice: in plain Python, which says what it does and runs under
``NUMBA_DISABLE_JIT=1``, and as LLVM's instructions. docs/performance.md gives what they gain.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import config, extending, types

Function = TypeVar("Function", bound=Callable[..., Any])

BLOCK = 64
"""How many bytes `equal_bytes` compares at once."""
STRIDE = 16
"""How many numbers `copy_doubled` copies at once."""
AHEAD = 32
"""How many entries of a list ahead to `prefetch`."""

int64 = cast(Callable[[Any], int], np.int64)
"""Widens a whole number. Unlike a literal, its result makes numba compile a callee only once."""

_INT32 = ir.IntType(32)
_ARRAY = None  # stands for the type of whichever array is passed


def _compiled_by(
    generate: Callable[..., Any], result: Any, *kinds: Any
) -> Callable[[Function], Function]:
    """Give a plain function its compiled form. `generate` gets arrays as their addresses."""

    def lowered(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        values = (
            context.make_array(given)(context, builder, value).data if kind is _ARRAY else value
            for kind, given, value in zip(kinds, signature.args, arguments, strict=True)
        )
        value = generate(builder, *values)
        return context.get_dummy_value() if value is None else value

    def typed(_: Any, *given: Any) -> Any:
        return result(*(kind or one for kind, one in zip(kinds, given, strict=True))), lowered

    def decorate(plain: Function) -> Function:
        first = inspect.Parameter("context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
        parameters = [first, *inspect.signature(plain).parameters.values()]
        typed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        is_plain = config.DISABLE_JIT  # type: ignore[attr-defined]
        return plain if is_plain else cast(Function, extending.intrinsic(typed))

    return decorate


def _vector_at(
    builder: ir.IRBuilder, data: ir.Value, start: ir.Value, vector: ir.VectorType
) -> ir.Value:
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def _repeated(builder: ir.IRBuilder, value: ir.Value, vector: ir.VectorType) -> ir.Value:
    first = builder.insert_element(vector(ir.Undefined), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, vector.count)(None))


def _equal_bytes(
    builder: ir.IRBuilder, values: ir.Value, start: ir.Value, wanted: ir.Value
) -> ir.Value:
    vector = ir.VectorType(ir.IntType(8), BLOCK)
    block = builder.load(_vector_at(builder, values, start, vector), align=1)
    equal = builder.icmp_unsigned("==", block, _repeated(builder, wanted, vector))
    return builder.bitcast(equal, ir.IntType(BLOCK))


@_compiled_by(_equal_bytes, types.uint64, _ARRAY, types.int64, types.uint8)
def equal_bytes(values: np.ndarray, start: int, wanted: int) -> np.uint64:
    """A word whose bit i says whether ``values[start + i] == wanted``."""
    return np.packbits(values[start : start + BLOCK] == wanted, bitorder="little").view("<u8")[0]


def _copy_doubled(
    builder: ir.IRBuilder,
    source: ir.Value,
    start: ir.Value,
    target: ir.Value,
    place: ir.Value,
    bit: ir.Value,
) -> None:
    vector = ir.VectorType(_INT32, STRIDE)
    values = builder.load(_vector_at(builder, source, start, vector), align=4)
    values = builder.add(builder.add(values, values), _repeated(builder, bit, vector))
    builder.store(values, _vector_at(builder, target, place, vector), align=4)


@_compiled_by(_copy_doubled, types.none, _ARRAY, types.int64, _ARRAY, types.int64, types.uint32)
def copy_doubled(source: np.ndarray, start: int, target: np.ndarray, place: int, bit: int) -> None:
    """Copy 32-bit numbers, each with `bit` put in below it."""
    target[place : place + STRIDE] = 2 * source[start : start + STRIDE] + bit


def _prefetch(builder: ir.IRBuilder, values: ir.Value, place: ir.Value) -> None:
    address = builder.bitcast(builder.gep(values, [place]), ir.IntType(8).as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(hint, [address, _INT32(0), _INT32(3), _INT32(1)])  # to read, to keep, as data


@_compiled_by(_prefetch, types.none, _ARRAY, types.int64)
def prefetch(values: np.ndarray, place: int) -> None:
    """Start to bring ``values.flat[place]`` into the cache. A place outside them does no harm."""


def _with_attributes(*names: str) -> Callable[[ir.IRBuilder], None]:
    def generate(builder: ir.IRBuilder) -> None:
        builder.function.attributes.discard("alwaysinline")  # numba passes it on from a caller
        for name in names:
            builder.function.attributes.add(name)

    return generate


@_compiled_by(_with_attributes("noinline"), types.none)
def keep_apart() -> None:
    """Do not copy the calling function into its callers. They then compile sooner."""


@_compiled_by(_with_attributes("noinline", "optsize"), types.none)
def keep_small() -> None:
    """The same, and do not unroll or duplicate its loops."""


@_compiled_by(lambda builder, word: builder.cttz(word, ir.IntType(1)(0)), types.int64, types.uint64)
def lowest_bit(word: np.uint64) -> int:
    """The position of the lowest bit that is set."""
    return (int(word) & -int(word)).bit_length() - 1


def _bitcast(kind: ir.Type) -> Callable[[ir.IRBuilder, ir.Value], ir.Value]:
    return lambda builder, value: builder.bitcast(value, kind)


@_compiled_by(_bitcast(ir.DoubleType()), types.float64, types.int64)
def float_with_bits(bits: int) -> float:
    return np.int64(bits).view(np.float64)


@_compiled_by(_bitcast(ir.IntType(64)), types.int64, types.float64)
def bits_of_float(value: float) -> int:
    return int64(np.float64(value).view(np.int64))
