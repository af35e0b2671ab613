"""Numbering the distinct names in a long column.

Arrow's dictionary encoding waits on memory at every row once the names outgrow the cache. This
table fetches ahead, which pays for loading a kernel only on long columns.
"""

import numpy as np
import pyarrow as pa

from ...model.arrays import Array, Ids
from ...runtime.jit import kernel, prefetch
from ..links import Ends, joined

AHEAD = 16
TAG, NUMBER, START, END = range(4)


def intern(chunks: list[pa.Array]) -> Ends:
    """Names in order of first appearance. `chunks` of strings, none null, is used up."""
    table, codes = _Table(0, 0), []
    while chunks:
        chunk = chunks.pop(0)
        if not len(chunk):
            continue
        _, offsets, text = chunk.buffers()
        bounds = np.frombuffer(offsets, np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
        table = table.with_room(len(chunk), int(bounds[-1] - bounds[0]))
        codes.append(table.add(bounds.astype(np.int64), np.frombuffer(text, np.uint8).copy()))
    buffers = [None, pa.py_buffer(table.bounds), pa.py_buffer(table.text)]
    names = pa.Array.from_buffers(pa.large_string(), table.count, buffers).to_pylist()
    return Ends(names, joined(codes, np.int32))


class _Table:
    def __init__(self, names: int, size: int) -> None:
        # Under half full, and a power of two.
        self.slots = np.zeros((2 << names.bit_length(), 4), np.uint32)
        self.bounds = np.zeros(len(self.slots) // 2 + 1, np.int64)
        self.text, self.count = np.empty(size, np.uint8), 0

    def with_room(self, names: int, size: int) -> "_Table":
        names, size = names + self.count, size + int(self.bounds[self.count])
        if names < len(self.bounds) and size <= len(self.text):
            return self
        larger = _Table(names, 2 * size)
        larger.add(self.bounds[: self.count + 1], self.text)
        return larger

    def add(self, bounds: Array, text: Array) -> Ids:
        codes, self.count = _add(bounds, text, self.slots, self.bounds, self.text, self.count)
        return codes


@kernel
def _add(
    bounds: Array, text: Array, slots: Array, known_bounds: Array, known: Array, count: int
) -> tuple[Ids, int]:
    rows, mask = len(bounds) - 1, np.uint64(len(slots) - 1)
    hashes, codes = np.zeros(rows + AHEAD, np.uint64), np.empty(rows, np.int32)
    for row in range(rows):
        value = np.uint64(0xCBF29CE484222325)
        for at in range(np.uint64(bounds[row]), np.uint64(bounds[row + 1])):
            value = (value ^ np.uint64(text[at])) * np.uint64(0x9E3779B97F4A7C15)
        hashes[row] = value ^ (value >> np.uint64(29))

    for row in range(rows):
        prefetch(slots, np.uint64(4) * (hashes[row + AHEAD] & mask))
        prefetch(known, slots[hashes[row + AHEAD // 2] & mask, START])
        start, size = bounds[row], bounds[row + 1] - bounds[row]
        # A tag is odd, so that zero marks an empty slot.
        slot, tag = hashes[row] & mask, np.uint32(hashes[row] >> np.uint64(32) | np.uint64(1))
        while slots[slot, TAG]:
            first = np.int64(slots[slot, START])
            if slots[slot, TAG] == tag and slots[slot, END] == first + size:
                differs = False
                for at in range(size):
                    differs |= known[np.uint64(first + at)] != text[np.uint64(start + at)]
                if not differs:
                    break
            slot = (slot + np.uint64(1)) & mask
        if not slots[slot, TAG]:
            first = known_bounds[count]
            for at in range(size):
                known[first + at] = text[start + at]
            slots[slot, TAG], slots[slot, NUMBER] = tag, count
            slots[slot, START], slots[slot, END] = first, first + size
            count += 1
            known_bounds[count] = first + size
        codes[row] = slots[slot, NUMBER]
    return codes, count
