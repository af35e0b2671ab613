"""Names for the array types that cross module boundaries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Ids = NDArray[np.int32]
"""Node or candidate numbers, with -1 for none."""
Offsets = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def offsets_of(counts: Array) -> Offsets:
    """Where each of a run of consecutive groups starts, and where the last one ends."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, dtype=np.int64, out=offsets[1:])
    return offsets


def owners_of(offsets: Offsets) -> Ids:
    """The group of each entry."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def unmatched(size: int) -> Ids:
    return np.full(size, -1, np.int32)


def invert(mate: Ids, size: int) -> Ids:
    """A matching as seen from its other side, which has `size` nodes."""
    inverse = unmatched(size)
    matched = np.flatnonzero(mate >= 0)
    inverse[mate[matched]] = matched
    return inverse
