"""Short vectors that the processor works on in one instruction.

A vector is four doubles, such as a section's four indicators, or eight singles. Numba does not
vectorise loops this short by itself. `+`, `-`, `*`, `min` and `max` work lane by lane, with another
vector or with a number, and round just as they do on plain numbers.
"""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic
from numba.extending import lower_builtin, models, register_model, type_callable

Vector: TypeAlias = Any
DOUBLES, SINGLES = 4, 8  # The lanes of a vector.

if TYPE_CHECKING:

    def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]: ...

else:
    intrinsic = _intrinsic


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.lanes = dtype, 256 // dtype.bitwidth
        super().__init__(f"{dtype}x{self.lanes}")


@register_model(_Vector)
class _Register(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, kind.lanes))


def _lane(number: int) -> Any:
    return ir.IntType(32)(number)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, kind: _Vector) -> Any:
    if given == kind:
        return value
    vector = ir.Constant(context.get_value_type(kind), ir.Undefined)
    first = builder.insert_element(
        vector, context.cast(builder, value, given, kind.dtype), _lane(0)
    )
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), kind.lanes), None)
    return builder.shuffle_vector(first, vector, zeros)


def _define(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Let a function of two numbers take a vector on either side."""

    @type_callable(function)
    def _(context: Any) -> Any:
        return lambda a, b: next((kind for kind in (a, b) if isinstance(kind, _Vector)), None)

    @lower_builtin(function, _Vector, _Vector)
    @lower_builtin(function, _Vector, types.Number)
    @lower_builtin(function, types.Number, _Vector)
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = zip(values, signature.args, strict=True)
        return emit(
            builder, *(_as_vector(context, builder, *x, signature.return_type) for x in both)
        )


_define(operator.add, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b))
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))


def address_of(context: Any, builder: Any, kinds: Any, array: Any, index: Any) -> Any:
    """Emit the address of an entry of a contiguous array. Indices left out at the end are 0."""
    if kinds[0].layout != "C":
        raise TypeError("The array must be contiguous.")
    given = [(index, kinds[1])]
    if hasattr(kinds[1], "types"):
        given = list(zip(cgutils.unpack_tuple(builder, index), kinds[1].types, strict=True))
    model, offset = context.data_model_manager[kinds[0]], None
    shape = model.get(builder, array, "shape") if kinds[0].ndim > 1 else None
    for axis in range(kinds[0].ndim):
        if axis:
            offset = builder.mul(offset, builder.extract_value(shape, axis))
        if axis < len(given):
            step = context.cast(builder, *given[axis], types.intp)
            offset = builder.add(offset, step) if axis else step
    return builder.gep(model.get(builder, array, "data"), [offset], inbounds=True)


def _address(context: Any, builder: Any, kinds: Any, array: Any, index: Any) -> Any:
    vector = context.get_value_type(_Vector(kinds[0].dtype))
    return builder.bitcast(address_of(context, builder, kinds, array, index), vector.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The vector that starts at an index, which is a number or a tuple, and never negative."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, *values), align=4)

    return _Vector(array.dtype)(array, index), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a vector, or one number into all its lanes, from an index on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _as_vector(context, builder, values[2], value, _Vector(array.dtype))
        builder.store(vector, _address(context, builder, signature.args, *values[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, index, value), emit


@intrinsic
def vector_of(typing: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """The vector of four doubles."""
    kind = _Vector(types.float64)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.Constant(context.get_value_type(kind), ir.Undefined)
        for lane, value in enumerate(values):
            vector = builder.insert_element(vector, value, _lane(lane))
        return vector

    return kind(*[types.float64] * DOUBLES), emit


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, first to last, as NumPy adds so few."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result, *others = (
            builder.extract_element(values[0], _lane(k)) for k in range(vector.lanes)
        )
        for lane in others:
            result = builder.fadd(result, lane)
        return result

    return vector.dtype(vector), emit


@intrinsic
def none_above(typing: Any, vector: Any, limit: Any) -> Any:
    """Whether each lane is at most the same lane of the limit."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<=", *values), ir.IntType(vector.lanes))
        return builder.icmp_unsigned("==", bits, bits.type(-1))

    return types.boolean(vector, limit), emit


@intrinsic
def rounded_down(typing: Any, vector: Any) -> Any:
    """The whole number at or below each of four doubles."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape = ir.FunctionType(values[0].type, [values[0].type])
        floor = cgutils.get_or_insert_function(builder.module, shape, "llvm.floor.v4f64")
        return builder.call(floor, values)

    return vector(vector), emit
