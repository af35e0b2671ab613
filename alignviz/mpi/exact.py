"""One exact matching of pairs that are divided among the ranks by rows.

A best matching needs only a few pairs for each node. Rank 0 matches those that it has been sent.
From its duals each rank can tell which of its other pairs might do better, and sends the most
promising, until none is left. If no other matching is as good, it is the one that a single process
finds. Among tied matchings that depends on every pair, so rank 0 then gets all the positive ones.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..matching.exact import ExactMatcher
from ..model.arrays import Array, Floats, Ids, Mask, Offsets, invert, offsets_of, unmatched
from ..model.pattern import Pattern
from ..runtime.jit import kernel
from .plan import whole_pattern

if TYPE_CHECKING:
    from .world import World

# So few positive pairs for each node are sent at once.
FEW_PER_NODE = 4
ADDED_PER_ROW, MOST_ROUNDS = 3, 20
# Weights that differ by less than this share of the largest count as tied.
TIE = 1e-9


def match_exactly(pattern: Pattern, weights: Array, world: "World") -> Ids:
    """This rank's rows of what `matching.exact.match_exactly` gives for all the ranks' rows."""
    positive = weights > 0
    pairs, rows = world.each([np.count_nonzero(positive), pattern.shape[0]]).sum(axis=0)
    if pairs > FEW_PER_NODE * (rows + pattern.shape[1]):
        chosen = match_by_duals(pattern, weights.astype(np.float64, copy=False), world)
        if chosen is not None:
            return chosen
    return _Sent(pattern, weights, positive, world).chosen


def match_by_duals(pattern: Pattern, weights: Floats, world: "World") -> Ids | None:
    """None if the best matching is not the only one, or was not reached in a few rounds."""
    tie = TIE * float(world.each(weights.max(initial=0)).max())
    kept, sent = np.zeros(len(pattern), bool), None
    duals = np.zeros(pattern.shape[0]), np.zeros(pattern.shape[1])
    for _ in range(MOST_ROUNDS):
        added = _add_promising(pattern.indptr, pattern.cols, weights, *duals, tie, kept)
        if sent is not None and world.agreed.should_stop():
            return sent.chosen
        if sent is not None and not world.each(added).any():
            return sent.chosen if sent.is_only_best(tie) else None
        sent = _Sent(pattern, weights, kept, world)
        duals = sent.duals()
    return None


class _Sent:
    """Some pairs of every rank, matched on rank 0."""

    def __init__(self, pattern: Pattern, weights: Array, kept: Mask, world: "World") -> None:
        self._world, self._cuts = world, offsets_of(world.each(pattern.shape[0]))
        whole = whole_pattern(pattern.subset(kept), world)
        self._weights = world.gather(weights[kept]).astype(np.float64, copy=False)
        self._matcher, self._mate = ExactMatcher(whole, control=world.control), unmatched(0)
        if world.is_root:
            chosen, self._mate = self._matcher(self._weights), unmatched(whole.shape[0])
            self._mate[chosen >= 0] = whole.cols[chosen[chosen >= 0]]
        own = world.scatter(self._mate, self._cuts)
        self.chosen = pattern.find(np.arange(len(own)), own)
        """This rank's rows of the matching, as places among all its pairs."""

    def duals(self) -> tuple[Floats, Floats]:
        """Of this rank's rows, and of all the columns."""
        rows, cols = self._matcher.duals
        return self._world.scatter(rows, self._cuts), self._world.broadcast(cols)

    def is_only_best(self, tie: float) -> bool:
        found = self._world.is_root and not self._has_equal(tie)
        return bool(self._world.each(found)[0])

    def _has_equal(self, tie: float) -> bool:
        """Another best matching differs by a cycle of pairs with no slack, or by a path of them
        whose ends are free or have no dual. One more node closes such a path into a cycle."""
        pattern, mate, (row_duals, col_duals) = (
            self._matcher.pattern,
            self._mate,
            self._matcher.duals,
        )
        n_a, n_b = pattern.shape
        tight = row_duals[pattern.rows] + col_duals[pattern.cols] - self._weights <= tie
        rows, cols = pattern.rows[tight], pattern.cols[tight]
        held, taken = mate[rows] == cols, invert(mate, n_b) >= 0
        starts = np.flatnonzero(np.r_[mate < 0, taken & (col_duals <= tie)])
        ends = np.flatnonzero(np.r_[(mate >= 0) & (row_duals <= tie), ~taken])
        closing = n_a + n_b
        tails = np.r_[np.where(held, n_a + cols, rows), np.full(len(starts), closing), ends]
        heads = np.r_[np.where(held, rows, n_a + cols), starts, np.full(len(ends), closing)]
        arcs = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (closing + 1, closing + 1))
        return connected_components(arcs, connection="strong", return_labels=False) <= closing


@kernel
def _add_promising(
    indptr: Offsets, cols: Ids, weights: Floats,
    row_duals: Floats, col_duals: Floats, tie: float, kept: Mask,
) -> int:  # fmt: skip
    """Keep each row's few pairs that most exceed their duals, or tie. Returns how many."""
    added = 0
    for row in range(len(row_duals)):
        for _ in range(ADDED_PER_ROW):
            best, choice = row_duals[row] - tie, -1
            for entry in range(indptr[row], indptr[row + 1]):
                profit = weights[entry] - col_duals[cols[entry]]
                if profit >= best and weights[entry] > 0 and not kept[entry]:
                    best, choice = profit, entry
            if choice < 0:
                break
            kept[choice], added = True, added + 1
    return added
