"""The greedy matching, which weighs at least half as much as the best."""

import numpy as np

from ..model.arrays import Array, Ids, Mask, unmatched
from ..runtime.jit import kernel
from .base import Matcher

# Fewer pairs than this are sorted in one go.
BATCH = 1 << 18


class GreedyMatcher(Matcher):
    """Takes the heaviest pair whose two nodes are free, again and again.

    Of two equal weights the earlier position wins.
    """

    def __call__(self, weights: Array) -> Ids:
        rows, cols = self.pattern.rows, self.pattern.cols
        chosen, taken = unmatched(self.pattern.shape[0]), np.zeros(self.pattern.shape[1], bool)
        left = np.flatnonzero(weights > 0)
        while len(left):
            # Most pairs lose a node before their turn comes, and so need never be sorted.
            values = weights[left]
            lighter = max(len(left) - max(BATCH, len(left) // 16), 0)
            heavy = values >= np.partition(values, lighter)[lighter]
            if self.control.should_stop() and taken.any():
                break
            _take(rows, cols, left[heavy][np.argsort(-values[heavy], kind="stable")], chosen, taken)
            left = left[~heavy]
            left = left[(chosen[rows[left]] < 0) & ~taken[cols[left]]]
        return chosen


@kernel
def _take(rows: Ids, cols: Ids, order: Array, chosen: Ids, taken: Mask) -> None:
    for pair in order:
        if chosen[rows[pair]] < 0 and not taken[cols[pair]]:
            chosen[rows[pair]], taken[cols[pair]] = pair, True
