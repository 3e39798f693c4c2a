"""A few neighbouring values of an array, held in one vector register. For use inside kernels only.

Numba vectorises only long loops, and a spline's are four long. `Lanes` add to one another, and multiply by
one another or by a number on their right. Places count through the whole of a C-ordered array, unchecked.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from imageray.arrays import Floats
from imageray.numerics.kernels import inline

Lanes = Any  # to Python, which never holds any

# The doubles in a row of a tile. Four such rows keep the processor busy, and leave it some registers.
TILE = 8


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype} x {count})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, own: _LanesType) -> None:
        super().__init__(manager, own, ir.VectorType(manager.lookup(own.dtype).get_value_type(), own.count))


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, own: _LanesType) -> Any:
    first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(first, [arguments[1]]), context.get_value_type(own).as_pointer())


def _packed(context: Any, builder: Any, own: _LanesType, values: list[Any]) -> Any:
    packed = context.get_value_type(own)(ir.Undefined)
    for index, value in enumerate(values):
        packed = builder.insert_element(packed, value, ir.IntType(32)(index))
    return packed


@intrinsic(prefer_literal=True)
def lanes_at(_: Any, array: Any, place: Any, count: Any) -> Any:
    """`count` must be a constant."""
    if array.layout != "C" or not isinstance(count, types.IntegerLiteral):
        return None
    own = _LanesType(array.dtype, count.literal_value)

    def load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments, own), align=1)

    return own(array, types.intp, count), load


def _writer(array: Any, own: Any, adding: bool) -> Any:
    if array.layout != "C" or array.dtype != own.dtype:
        return None

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, values = _pointer(context, builder, signature, arguments, own), arguments[2]
        builder.store(
            builder.fadd(builder.load(pointer, align=1), values) if adding else values, pointer, align=1
        )

    return types.none(array, types.intp, own), write


@intrinsic
def put_at(_: Any, array: Any, place: Any, own: Any) -> Any:
    return _writer(array, own, adding=False)


@intrinsic
def add_at(_: Any, array: Any, place: Any, own: Any) -> Any:
    return _writer(array, own, adding=True)


@intrinsic
def prefetch(_: Any, array: Any, place: Any) -> Any:
    """Ask for this part of an array to be brought from memory. A place past its end does no harm."""

    def ask(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        first, number = (
            context.make_array(signature.args[0])(context, builder, arguments[0]).data,
            ir.IntType(32),
        )
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        address = builder.bitcast(builder.gep(first, [arguments[1]]), cgutils.voidptr_t)
        reading, second_level, data = number(0), number(2), number(1)
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, reading, second_level, data])

    return types.none(array, types.intp), ask


@intrinsic
def lanes_of(_: Any, values: Any) -> Any:
    """From a tuple."""
    own = _LanesType(values.dtype, values.count)

    def pack(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _packed(
            context, builder, own, [builder.extract_value(arguments[0], i) for i in range(own.count)]
        )

    return own(values), pack


@intrinsic
def tuple_of(_: Any, own: Any) -> Any:
    kind = types.UniTuple(own.dtype, own.count)

    def unpack(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        parts = [builder.extract_element(arguments[0], ir.IntType(32)(i)) for i in range(own.count)]
        return context.make_tuple(builder, kind, parts)

    return kind(own), unpack


@intrinsic
def summed(_: Any, own: Any) -> Any:
    def add_up(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        parts = [builder.extract_element(arguments[0], ir.IntType(32)(i)) for i in range(own.count)]
        while len(parts) > 1:
            parts.append(builder.fadd(parts.pop(0), parts.pop(0)))
        return parts[0]

    return own.dtype(own), add_up


@type_callable(operator.add)
@type_callable(operator.mul)
def _type_of_result(_: Any) -> Any:
    return lambda own, other: own if isinstance(own, _LanesType) and other in (own, own.dtype) else None


@lower_builtin(operator.add, _LanesType, _LanesType)
def _add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fadd(*arguments)


@lower_builtin(operator.mul, _LanesType, _LanesType)
def _multiply(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fmul(*arguments)


@lower_builtin(operator.mul, _LanesType, types.Float)
def _scale(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    own = signature.return_type
    return builder.fmul(arguments[0], _packed(context, builder, own, [arguments[1]] * own.count))


@inline
def tile_product(
    wide: Floats, wide_at: int, wide_step: int, four: Floats, at: int, step: int, apart: int, count: int
) -> tuple[Lanes, ...]:
    """`TILE` neighbours in `wide` by each of `four` values that lie `apart`, summed over `count` steps."""
    p = q = r = s = lanes_of((0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    for index in range(count):
        values, here = lanes_at(wide, wide_at + index * wide_step, TILE), at + index * step
        p, q = p + values * four[np.uint64(here)], q + values * four[np.uint64(here + apart)]
        r = r + values * four[np.uint64(here + 2 * apart)]
        s = s + values * four[np.uint64(here + 3 * apart)]
    return p, q, r, s
