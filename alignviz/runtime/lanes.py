"""Eight single-precision numbers that a kernel adds, subtracts or multiplies at once.

Each lane rounds as a lone number would. LLVM finds such vectors by itself only in the simplest
loops, and turns these into whatever the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from .jit import instruction

WIDTH = 8
Lanes = Any

_VECTOR, _WORD = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)


class _LanesType(numba.types.Type):
    pass


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType("Lanes")


def _define(operation: Callable[[Any, Any], Any], name: str) -> None:
    type_callable(operation)(lambda _: lambda one, other: one if one == other == _LANES else None)
    lower_builtin(operation, _LANES, _LANES)(
        lambda context, builder, signature, values: getattr(builder, name)(*values)
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of the item that the second argument numbers, in the array that is the first."""
    assert signature.args[0].layout == "C"
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(data, [values[1]])


def _joined(builder: Any, numbers: list[Any]) -> Any:
    vector = _VECTOR(None)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _WORD(lane))
    return vector


@instruction
def repeated(_: Any, value: Any) -> Any:
    """`repeated(x)` has x in every lane."""
    return _LANES(numba.float32), lambda _, builder, __, values: _joined(builder, [*values] * WIDTH)


@instruction
def load(_: Any, array: Any, start: Any) -> Any:
    """`load(array, i)` is the eight items from the i-th in memory, which must all exist."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=4)

    return (_LANES(array, numba.intp), emit) if array.dtype == numba.float32 else None


@instruction
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """The inverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        builder.store(values[2], builder.bitcast(address, _VECTOR.as_pointer()), align=4)
        return context.get_dummy_value()

    return (numba.void(array, numba.intp, _LANES), emit) if array.dtype == numba.float32 else None


def _scattered(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    first = _address(context, builder, signature, values)
    kind, array = (
        signature.args[2],
        context.make_array(signature.args[2])(context, builder, values[2]),
    )
    places = (builder.load(builder.gep(first, [_WORD(lane)])) for lane in range(WIDTH))
    return [
        cgutils.get_item_pointer(
            context, builder, kind, array, [builder.zext(place, cgutils.intp_t)]
        )
        for place in places
    ]


@instruction
def gather(_: Any, places: Any, start: Any, array: Any) -> Any:
    """`gather(places, i, array)` is `array[places[i : i + 8]]`. No place may be negative."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _scattered(context, builder, signature, values)
        return _joined(builder, [builder.load(address) for address in addresses])

    return _LANES(places, numba.intp, array), emit


@instruction
def scatter(_: Any, places: Any, start: Any, array: Any, lanes: Any) -> Any:
    """The inverse of `gather`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for lane, address in enumerate(_scattered(context, builder, signature, values)):
            builder.store(builder.extract_element(values[3], _WORD(lane)), address)
        return context.get_dummy_value()

    return numba.void(places, numba.intp, array, _LANES), emit


@instruction
def clipped(_: Any, value: Any, low: Any, high: Any) -> Any:
    """`clipped(x, low, high)`, for lanes or lone numbers that are not NaN."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, low, high = values
        value = builder.select(builder.fcmp_ordered(">", value, low), value, low)
        return builder.select(builder.fcmp_ordered("<", value, high), value, high)

    return value(value, value, value), emit


@instruction
def best_other(_: Any, own: Any, first: Any, second: Any) -> Any:
    """`best_other(x, first, second)` is `second` where x is `first`, and otherwise `first`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own, first, second = values
        return builder.select(builder.fcmp_ordered("==", own, first), second, first)

    return own(own, own, own), emit
