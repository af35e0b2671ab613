"""A quick path for blocks whose every line is "row column value", plainly written."""

import numpy as np

from ...model.arrays import Array
from ...model.jit import int64, kernel
from ..text import Block

# A whole number up to 2⁵³ and a power of ten up to 10²² are exact, so their quotient is rounded
# only once, as a full parser would round it.
MAX_DIGITS, MAX_POWER = 15, 22
POWERS_OF_TEN = np.array([float(10**power) for power in range(MAX_POWER + 1)])
ZERO, POINT, PLUS, MINUS, LOWER_E, UPPER_E, SPACE, TAB, RETURN, NEWLINE = b"0.+-eE \t\r\n"


def parse(block: Block, rows: range, cols: range) -> list[Array] | None:
    """Rows and columns from 0, values, and the last line's number; None if any line is unusual."""
    text = np.frombuffer(block.data, np.uint8)
    if text[-1] != NEWLINE:
        return None
    lines = np.count_nonzero(text == NEWLINE)
    ends, values = np.empty((2, lines), np.int32), np.empty(lines)
    if not _parse(text, rows.start, np.array([len(rows), len(cols)]), ends, values):
        return None
    return [ends[0], ends[1], values, np.array([block.line + lines - 1], np.int32)]


@kernel
def _parse(text: Array, base: int, sizes: Array, ends: Array, values: Array) -> bool:
    at, one = np.uint64(0), np.uint64(1)
    for line in range(len(values)):
        for field in range(3):
            while text[at] == SPACE or text[at] == TAB:
                at += one
            number, start, point = 0, int64(at), -1
            while True:
                digit = int64(text[at]) - ZERO
                if 0 <= digit <= 9:
                    number = 10 * number + digit
                elif text[at] == POINT and field == 2 and point < 0:
                    point = int64(at)
                else:
                    break
                at += one
            if not 0 < int64(at) - start - (point >= 0) <= MAX_DIGITS:
                return False
            if field == 2:
                places = int64(at) - point - 1 if point >= 0 else 0
                if text[at] == LOWER_E or text[at] == UPPER_E:
                    at += one
                    sign, power = 1 if text[at] == MINUS else -1, 0
                    at += np.uint64(text[at] == MINUS or text[at] == PLUS)
                    start = int64(at)
                    while 0 <= int64(text[at]) - ZERO <= 9 and power <= MAX_POWER:
                        power = 10 * power + int64(text[at]) - ZERO
                        at += one
                    places = places + sign * power if int64(at) > start else -1
                if not 0 <= places <= MAX_POWER:
                    return False
                values[line] = number / POWERS_OF_TEN[places]
            elif base <= number < base + sizes[field] and text[at] != POINT:
                ends[field, line] = number - base
            else:
                return False
        while text[at] == SPACE or text[at] == RETURN:
            at += one
        if text[at] != NEWLINE:
            return False
        at += one
    return True
