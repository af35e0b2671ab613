"""The locally dominant matching, which weighs at least half as much as the best."""

import numpy as np

from ..model.arrays import Array, Ids, Offsets, unmatched
from ..model.jit import int64, kernel
from .base import Matcher


class DominantMatcher(Matcher):
    """Found by suitors: each row proposes to the best column that would rather have it.

    Of two equal weights the earlier position wins. That makes the order of pairs strict, so the
    matching is unique, and is the one that the greedy matcher finds.
    """

    def __call__(self, weights: Array) -> Ids:
        pattern = self.pattern
        chosen = unmatched(pattern.shape[0])
        offers = np.zeros(pattern.shape[1], weights.dtype)
        _propose(pattern.indptr, pattern.cols, weights, offers, unmatched(len(offers)), chosen)
        return chosen


@kernel
def _propose(
    indptr: Offsets, cols: Ids, weights: Array, offers: Array, suitors: Ids, chosen: Ids
) -> None:
    for first in range(len(chosen)):
        row = first
        while row >= 0:
            best, choice = offers.dtype.type(0), -1
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                weight = weights[entry]
                if weight > best:
                    col = np.uint32(cols[entry])
                    if weight > offers[col] or (weight == offers[col] and row < suitors[col]):
                        best, choice = weight, int64(entry)
            chosen[row] = choice
            if choice < 0:
                break
            offers[cols[choice]] = best
            suitors[cols[choice]], row = row, suitors[cols[choice]]
