"""Vectors of 16 floats for the kernels. LLVM lowers them to whatever the CPU has.

Offsets count elements from the start of a C-contiguous float32 array, and are not checked.
"""

from collections.abc import Callable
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
    first = builder.insert_element(_FLOATS(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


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


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", a, b), a, b)

    return _VECTOR(a, b), _pure(emit)


@intrinsic
def total(_: Any, a: Any) -> Any:
    """The sum of the lanes, in an order that is the same on every CPU."""

    def emit(builder: Any, vector: Any) -> Any:
        for step in (8, 4, 2, 1):
            order = ir.VectorType(ir.IntType(32), LANES)([lane ^ step for lane in range(LANES)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, order))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float32(a), _pure(emit)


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
