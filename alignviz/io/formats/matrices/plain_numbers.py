"""A quick path for blocks whose every line is "row column value", plainly written."""

import numpy as np

from ....model.arrays import Array
from ....runtime.jit import fused_multiply_add, inline, int64, kernel, uint64
from ...text.blocks import Block

# Nineteen digits fit in 64 bits, and powers of ten up to 10²² are exact as floats.
MAX_DIGITS, MAX_POWER = 19, 22
POWERS_OF_TEN = np.array([float(10**power) for power in range(MAX_POWER + 1)])
ZERO, POINT, PLUS, MINUS, LOWER_E, UPPER_E, SPACE, TAB, RETURN, NEWLINE = b"0.+-eE \t\r\n"
ONE, TEN, LARGEST_EXACT = uint64(1), uint64(10), uint64(2**53)
# Far more than the relative error of two roundings.
DOUBT = 2.0**-45


def parse(block: Block, rows: range, cols: range) -> list[Array] | None:
    """Rows and columns from 0, values, and the last line's number; None if any line is unusual."""
    text = np.frombuffer(block.data, np.uint8)
    if text[-1] != NEWLINE:
        return None
    room = len(text) // len("1 1 1\n") + 1
    ends, values = np.empty((2, room), np.int32), np.empty(room)
    lines = _parse(text, rows.start, np.array([len(rows), len(cols)]), ends, values)
    if not lines:
        return None
    return [*ends[:, :lines], values[:lines], np.array([block.line + lines - 1], np.int32)]


@inline
def _digits(text: Array, at: int, number: int) -> tuple[int, int]:
    """Where a run of digits ends, and `number` with them appended."""
    while uint64(text[at]) - uint64(ZERO) < TEN:
        number = TEN * number + uint64(text[at]) - uint64(ZERO)
        at += ONE
    return at, number


@inline
def _quotient(number: int, divisor: float) -> float:
    """Rounded only once, as a full parser would round it; NaN if too near a tie to be sure."""
    rounded = float(number)
    quotient = rounded / divisor
    if number <= LARGEST_EXACT:
        return quotient
    remainder = fused_multiply_add(-quotient, divisor, rounded) + int64(number - uint64(rounded))
    correction = remainder / divisor
    value = quotient + correction * (1 - DOUBT)
    return value if value == quotient + correction * (1 + DOUBT) else np.nan


@kernel
def _parse(text: Array, base: int, sizes: Array, ends: Array, values: Array) -> int:
    """How many lines there are, or 0 at the first unusual one."""
    at = nothing = uint64(0)
    for line in range(len(values)):
        for field in range(2):
            while text[at] == SPACE or text[at] == TAB:
                at += ONE
            start = at
            at, number = _digits(text, at, nothing)
            index = int64(number) - base
            if not (0 < int64(at - start) < MAX_DIGITS and 0 <= index < sizes[field]):
                return 0
            ends[field, line] = index
        if text[at] == POINT:
            return 0
        while text[at] == SPACE or text[at] == TAB:
            at += ONE
        first, places = at, 0
        at, number = _digits(text, at, nothing)
        length = int64(at - first)
        if text[at] == POINT:
            start = at + ONE
            at, number = _digits(text, start, number)
            places = int64(at - start)
        length += places
        while length > MAX_DIGITS and (text[first] == ZERO or text[first] == POINT):
            length -= text[first] == ZERO
            first += ONE
        if not 0 < length <= MAX_DIGITS:
            return 0
        if text[at] == LOWER_E or text[at] == UPPER_E:
            sign = 1 if text[at + ONE] == MINUS else -1
            start = at + ONE + uint64(text[at + ONE] == MINUS or text[at + ONE] == PLUS)
            at, power = _digits(text, start, nothing)
            places = places + sign * int64(power) if 0 < int64(at - start) <= 3 else -1
        if not 0 <= places <= MAX_POWER:
            return 0
        values[line] = _quotient(number, POWERS_OF_TEN[places])
        while text[at] == SPACE or text[at] == RETURN:
            at += ONE
        if text[at] != NEWLINE or np.isnan(values[line]):
            return 0
        at += ONE
        if at == uint64(len(text)):
            return line + 1
    return 0
