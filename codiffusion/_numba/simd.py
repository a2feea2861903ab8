"""Short vectors of numbers, so that one instruction serves several nodes or pairs (SIMD).

Compiled code does arithmetic on a vector as on a float, and each element gets just what a float
would. The compiler does not find this form by itself. Without compilation a vector is a NumPy array
of `VECTOR_SIZE` numbers, and the functions below are what they say.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typeconv import Conversion

from codiffusion._numba import VECTOR_SIZE

Vector: TypeAlias = Any
"""A float stands for the same value in every element."""

Index: TypeAlias = tuple[np.ndarray | int, ...]
"""A row for each element, and then one place in those rows."""


def as_vectors(array: np.ndarray) -> np.ndarray:
    """View a contiguous array as an array of vectors, which are its last axis."""
    return array


def gather(table: np.ndarray, index: Index) -> Vector:
    return table[index]


def scatter(table: np.ndarray, index: Index, value: Vector) -> None:
    table[index] = value


def prefetch(table: np.ndarray, index: Index) -> None:
    """Ask the processor to bring these entries into its cache."""


def if_below(one: Vector, other: Vector, then: Vector, otherwise: Vector) -> Vector:
    return np.where(one < other, then, otherwise)


def at_least(value: Vector, bound: Vector) -> Vector:
    return if_below(bound, value, value, bound)


def at_most(value: Vector, bound: Vector) -> Vector:
    return if_below(value, bound, value, bound)


class _VectorType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"vector({element})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, VECTOR_SIZE))


_FLOATS, _VECTOR = _VectorType(types.float64), ir.VectorType(ir.DoubleType(), VECTOR_SIZE)


def _vector_of(builder: Any, values: list[Any]) -> Any:
    vector = _VECTOR(ir.Undefined)
    for element, value in enumerate(values):
        vector = builder.insert_element(vector, value, cgutils.int32_t(element))
    return vector


def _elements_of(builder: Any, vector: Any) -> list[Any]:
    return [
        builder.extract_element(vector, cgutils.int32_t(element)) for element in range(VECTOR_SIZE)
    ]


@extending.lower_cast(types.Number, _VectorType)
def _repeated(context: Any, builder: Any, given: Any, _: Any, value: Any) -> Any:
    return _vector_of(builder, [context.cast(builder, value, given, types.float64)] * VECTOR_SIZE)


def _elementwise(function: Callable[..., Any], count: int, generate: Callable[..., Any]) -> None:
    """Compile a function of `count` numbers, where at least one of them is a vector."""

    def result(*kinds: Any) -> Any:
        return _FLOATS(*[_FLOATS] * count) if _FLOATS in kinds else None

    typers: dict[int, Any] = {
        2: lambda a, b: result(a, b),
        4: lambda a, b, c, d: result(a, b, c, d),
    }
    extending.type_callable(function)(lambda _: typers[count])
    extending.lower_builtin(function, *[_VectorType] * count)(
        lambda context, builder, signature, values: generate(builder, *values)
    )


def _power(builder: Any, base: Any, exponent: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.pow.v{VECTOR_SIZE}f64")
    return builder.call(function, [base, exponent])


def _if_below(builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), then, otherwise)


for _name, _generate in {
    "add": ir.IRBuilder.fadd,
    "sub": ir.IRBuilder.fsub,
    "mul": ir.IRBuilder.fmul,
    "truediv": ir.IRBuilder.fdiv,
    "pow": _power,
}.items():
    _elementwise(getattr(operator, _name), 2, _generate)
    _elementwise(getattr(operator, f"i{_name}"), 2, _generate)
_elementwise(if_below, 4, _if_below)
_elementwise(at_least, 2, lambda builder, x, bound: _if_below(builder, bound, x, x, bound))
_elementwise(at_most, 2, lambda builder, x, bound: _if_below(builder, x, bound, x, bound))


@extending.type_callable(as_vectors)
def _type_of_view(_: Any) -> Any:
    def viewed(array: Any) -> Any:
        kind = types.Array(_VectorType(array.dtype), array.ndim - 1, "C", aligned=False)
        return kind if array.layout == "C" else None

    return viewed


@extending.lower_builtin(as_vectors, types.Array)
def _view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    view = context.make_array(signature.return_type)(context, builder)
    shape, strides = (cgutils.unpack_tuple(builder, one) for one in (array.shape, array.strides))
    data = builder.bitcast(array.data, view.data.type)
    context.populate_array(
        view,
        data=data,
        shape=shape[:-1],
        strides=strides[:-1],
        itemsize=strides[-2],
        meminfo=array.meminfo,
    )
    if context.enable_nrt:
        context.nrt.incref(builder, signature.return_type, view._getvalue())
    return view._getvalue()


def _addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Where each element's entry of a table lies."""
    table, (row_kind, *kinds) = signature.args[:2]
    array = context.make_array(table)(context, builder, values[0])
    rows, *rest = cgutils.unpack_tuple(builder, values[1])
    rest = [context.cast(builder, *one, types.intp) for one in zip(rest, kinds, strict=True)]
    rows = [
        context.cast(builder, one, row_kind.element, types.intp)
        for one in _elements_of(builder, rows)
    ]
    return [cgutils.get_item_pointer(context, builder, table, array, [row, *rest]) for row in rows]


extending.type_callable(gather)(lambda _: lambda table, index: _FLOATS)
extending.type_callable(scatter)(
    lambda _: lambda table, index, value: types.none(table, index, _FLOATS)
)


@extending.lower_builtin(gather, types.Array, types.BaseTuple)
def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses = _addresses(context, builder, signature, values)
    return _vector_of(builder, [builder.load(address) for address in addresses])


@extending.lower_builtin(scatter, types.Array, types.BaseTuple, _VectorType)
def _scatter(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses = _addresses(context, builder, signature, values)
    for value, address in zip(_elements_of(builder, values[2]), addresses, strict=True):
        builder.store(value, address)
    return context.get_dummy_value()


extending.type_callable(prefetch)(lambda _: lambda table, index: types.none)


@extending.lower_builtin(prefetch, types.Array, types.BaseTuple)
def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    to_read_as_data = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
    for address in _addresses(context, builder, signature, values):
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), *to_read_as_data])
    return context.get_dummy_value()
