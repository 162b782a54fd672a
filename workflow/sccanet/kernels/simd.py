"""Vectors of 16 floats for the kernels. LLVM lowers them to whatever the CPU has.

Offsets count elements from the start of a C-contiguous float32 array, and are not checked.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), LANES)


class Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float32x16")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_VECTOR = Vector()


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _FLOATS.as_pointer())


def _call(builder: Any, name: str, args: Any) -> Any:
    shape = ir.FunctionType(_FLOATS, [_FLOATS] * len(args))
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, args)


def _pure(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, args: emit(builder, *args)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _VECTOR(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, types.intp, vector), emit


def _broadcast(builder: Any, scalar: Any) -> Any:
    lane = builder.insert_element(_FLOATS(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(lane, lane, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same value in every lane."""
    return _VECTOR(types.float32), _pure(_broadcast)


@intrinsic
def spread(_: Any, array: Any, offset: Any) -> Any:
    """One element of an array in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        scalar = builder.load(builder.bitcast(address, ir.FloatType().as_pointer()))
        return _broadcast(builder, scalar)

    return _VECTOR(array, types.intp), emit


@intrinsic
def multiply(_: Any, a: Any, b: Any) -> Any:
    return _VECTOR(a, b), _pure(lambda builder, a, b: builder.fmul(a, b))


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    return _VECTOR(a, b, c), _pure(lambda builder, *args: _call(builder, "fmuladd", args))


@intrinsic
def absolute(_: Any, a: Any) -> Any:
    return _VECTOR(a), _pure(lambda builder, a: _call(builder, "fabs", [a]))


@intrinsic
def with_sign(_: Any, size: Any, sign: Any) -> Any:
    return _VECTOR(size, sign), _pure(lambda builder, *args: _call(builder, "copysign", args))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    return _VECTOR(a, b), _pure(_larger)


@intrinsic
def below(_: Any, a: Any, limit: Any) -> Any:
    """The lanes of a that are under the limit, and zero in the others."""

    def emit(builder: Any, a: Any, limit: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, limit), a, _FLOATS(None))

    return _VECTOR(a, limit), _pure(emit)


@intrinsic
def masked(_: Any, a: Any, mask: Any) -> Any:
    """The lanes of a whose bit is set, and zero in the others."""

    def emit(builder: Any, a: Any, mask: Any) -> Any:
        bits = builder.trunc(mask, ir.IntType(LANES))
        chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
        return builder.select(chosen, a, _FLOATS(None))

    return _VECTOR(a, types.int64), _pure(emit)


def _across(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """All lanes combined, in every lane, in an order that is the same on every CPU."""
    for step in (8, 4, 2, 1):
        order = ir.VectorType(ir.IntType(32), LANES)([lane ^ step for lane in range(LANES)])
        vector = combine(vector, builder.shuffle_vector(vector, vector, order))
    return vector


def _first(builder: Any, vector: Any) -> Any:
    return builder.extract_element(vector, ir.IntType(32)(0))


@intrinsic
def first(_: Any, a: Any) -> Any:
    return types.float32(a), _pure(_first)


@intrinsic
def peak(_: Any, a: Any) -> Any:
    """The largest lane, in every lane."""
    return _VECTOR(a), _pure(lambda builder, a: _across(builder, a, partial(_larger, builder)))


@intrinsic
def total(_: Any, a: Any) -> Any:
    """The sum of the lanes."""
    emit = _pure(lambda builder, a: _first(builder, _across(builder, a, builder.fadd)))
    return types.float32(a), emit


@intrinsic
def exceeds(_: Any, a: Any, b: Any) -> Any:
    """A bit mask of the lanes where a > b."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(a, b), _pure(emit)


@intrinsic
def lowest_bit(_: Any, mask: Any) -> Any:
    return types.int64(mask), _pure(lambda builder, mask: builder.cttz(mask, ir.IntType(1)(1)))


@intrinsic
def count_bits(_: Any, mask: Any) -> Any:
    return types.int64(mask), _pure(lambda builder, mask: builder.ctpop(mask))
