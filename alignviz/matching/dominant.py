"""The locally dominant matching, which weighs at least half as much as the best."""

import numpy as np

from ..model.arrays import Array, Ids, Offsets, unmatched
from ..runtime.jit import int64, kernel, prefetch
from ..runtime.scans import heaviest
from .base import Matcher

AHEAD = 16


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
    zero, rows = offers.dtype.type(0), len(chosen)
    # Most rows get their heaviest pair. Finding those first needs no branch and no random access.
    wanted, bids = np.zeros(rows + AHEAD, np.int32), np.empty(rows, weights.dtype)
    for row in range(rows):
        bids[row], chosen[row] = heaviest(weights, indptr[row], indptr[row + 1])
    for row in range(rows):
        if chosen[row] >= 0:
            wanted[row] = cols[chosen[row]]

    # The outcome does not depend on the order of proposals, so refused rows wait in a queue,
    # where their data can be fetched ahead.
    queue, waiting = np.zeros(rows + AHEAD, np.int32), 0
    for row in range(rows):
        prefetch(offers, wanted[row + AHEAD])
        prefetch(suitors, wanted[row + AHEAD])
        if chosen[row] >= 0:
            col, refused = wanted[row], row
            if bids[row] > offers[col]:
                offers[col], suitors[col], refused = bids[row], row, suitors[col]
            queue[waiting] = refused
            waiting += refused >= 0

    while waiting:
        turns, waiting = waiting, 0
        for turn in range(turns):
            prefetch(indptr, queue[turn + AHEAD])
            soon = max(queue[turn + AHEAD // 2], 0)
            for entry in (indptr[soon], indptr[soon + 1] - 1):
                prefetch(weights, entry)
                prefetch(cols, entry)
            row, best, choice = queue[turn], zero, -1
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                weight = weights[entry]
                if weight > best:
                    col = cols[entry]
                    if weight > offers[col] or (weight == offers[col] and row < suitors[col]):
                        best, choice = weight, int64(entry)
            chosen[row] = choice
            if choice >= 0:
                col = cols[choice]
                offers[col], suitors[col], queue[waiting] = best, row, suitors[col]
                waiting += queue[waiting] >= 0
