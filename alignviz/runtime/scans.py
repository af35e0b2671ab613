"""Looking through a run of weights many at a time, with no branch for the processor to guess."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils

from .jit import by_type, instruction

LANES = 32

_WORD, _LONG = ir.IntType(32), ir.IntType(64)


def _loaded(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """`LANES` items of the first argument, from the place that is the second."""
    array = signature.args[0]
    assert array.layout == "C"
    data = context.make_array(array)(context, builder, values[0]).data
    vector = ir.VectorType(context.get_value_type(array.dtype), LANES)
    address = builder.bitcast(builder.gep(data, [values[1]]), vector.as_pointer())
    return builder.load(address, align=array.dtype.bitwidth // 8)


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_WORD, LANES)(None))


def _as_bits(builder: Any, marks: Any) -> Any:
    return builder.zext(builder.bitcast(marks, ir.IntType(LANES)), _LONG)


@instruction
def bits_above(_: Any, array: Any, start: Any, floor: Any) -> Any:
    """Bit i says whether `array[start + i] > floor`, for `LANES` items, which must all exist."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        items = _loaded(context, builder, signature, values)
        return _as_bits(builder, builder.fcmp_ordered(">", items, _repeated(builder, values[2])))

    return numba.int64(array, numba.int64, array.dtype), emit


@instruction
def lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest set bit, of which there must be one."""
    return bits(bits), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(1))


@instruction
def _top(_: Any, array: Any, start: Any, count: Any) -> Any:
    """The largest of `count` items or else zero, and its first place. `LANES` items must exist."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        items = _loaded(context, builder, signature, values)
        lanes, zeros = ir.VectorType(_WORD, LANES)([*range(LANES)]), items.type(None)
        wanted = builder.icmp_signed("<", lanes, _repeated(builder, values[2]))
        items = builder.select(builder.fcmp_ordered(">", items, zeros), items, zeros)
        items = builder.select(wanted, items, zeros)
        largest = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(items.type.element, [items.type]),
            f"llvm.vector.reduce.fmax.v{LANES}f{array.dtype.bitwidth}",
        )
        top = builder.call(largest, [items], fastmath=("nnan", "nsz"))
        places = _as_bits(builder, builder.fcmp_ordered("==", items, _repeated(builder, top)))
        first = builder.cttz(places, ir.IntType(1)(1))
        return context.make_tuple(builder, signature.return_type, [top, first])

    return numba.types.Tuple([array.dtype, numba.int64])(array, numba.int64, numba.int32), emit


@by_type
def heaviest(weights: Any, start: Any, stop: Any) -> Any:
    """The largest positive weight of the range and its first place, or else 0 and -1."""
    zero = np.dtype(weights.dtype.name).type(0)

    def scan(weights: Any, start: Any, stop: Any) -> tuple[float, int]:
        best, choice = zero, -1
        while start < stop:
            top, place, count = weights[start], 0, 1
            if start + LANES <= len(weights):
                count = min(stop - start, LANES)
                top, place = _top(weights, start, count)
            if top > best:
                best, choice = top, start + place
            start += count
        return best, choice

    return scan
