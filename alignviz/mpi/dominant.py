"""The locally dominant matching over ranks, for several weight vectors at once.

Every row first proposes to its heaviest pair, and all ranks learn each column's best proposal.
From then on a rank finds suitors among its own rows, knowing only a lower limit on what the others
offer. It sends its proposals to the columns' owners, which turn down all but the best. Rows that
are turned down propose again, until none is. The order of pairs is strict, so the matching is the
one that `DominantMatcher` finds.

A proposal is an integer that sorts like its single-precision weight, with the row in the low bits
so that of equal weights the earlier row wins. A record is a proposal with its vector and column.
"""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Ids, Offsets, owners_of
from ..runtime.jit import int64, kernel, prefetch
from ..runtime.scans import heaviest
from .plan import even_cuts, own_range
from .share import Share

LOW = 0x7FFFFFFF
AHEAD = 16


class _Rows(NamedTuple):
    """This rank's rows of L."""

    indptr: Offsets
    cols: Ids
    first: int


class _Search(NamedTuple):
    """The search for one vector's matching."""

    vector: int
    weights: Array
    bits: Ids
    """Of the weights. Positive floats sort like their bits, and the others are 0 or less."""
    known: Array
    """For each column, the best proposal that this rank knows of."""
    chosen: Ids


class SharedDominant:
    def __init__(self, share: Share) -> None:
        self._share = share
        self._rows = _Rows(share.pattern.indptr, share.pattern.cols, share.first_row)
        cuts = even_cuts(share.shape[1], share.world.size)
        self._owned = slice(*own_range(cuts, share.world))
        self._column_ranks, self._row_ranks = owners_of(cuts), owners_of(share.row_cuts)
        self._known = np.empty((0, 0), np.int64)

    def __call__(self, vectors: Array) -> Ids:
        """For each row of `vectors`, this rank's rows of its matching."""
        share, world, every = self._share, self._share.world, range(len(vectors))
        chosen = np.empty((len(vectors), share.pattern.shape[0]), np.int32)
        if len(self._known) < len(vectors):
            self._known = np.empty((len(vectors), share.shape[1]), np.int64)
        known = self._known[: len(vectors)]
        searches = [*map(_Search, every, vectors, vectors.view(np.int32), known, chosen)]

        share.map(lambda vector: _open(self._rows, searches[vector]), every)
        # All the vectors travel together, since each call costs a trip across the network.
        world.keep_largest(known)
        best, nothing = known[:, self._owned].copy(), np.zeros((0, 2), np.int64)
        made = share.map(
            lambda vector: _propose(self._rows, searches[vector], nothing, True), every
        )
        while True:
            records = np.concatenate(made)
            proposals, _ = world.route(records, self._column_ranks[records[:, 0] & LOW])
            verdicts = _judge(proposals, self._owned.start, self._row_ranks, best)
            refusals, refused = world.route(*verdicts)
            if not refused:
                return chosen
            made = [_propose(self._rows, search, refusals, False) for search in searches]


@kernel
def _open(rows: _Rows, search: _Search) -> None:
    """Each row proposes to its heaviest pair."""
    (indptr, cols, first_row), (_, weights, _, known, chosen) = rows, search
    tops = np.empty(len(chosen), np.float32)
    for row in range(len(chosen)):
        tops[row], chosen[row] = heaviest(weights, indptr[row], indptr[row + 1])
    bits = tops.view(np.int32)
    # Cleared only now, so that it is still in the cache for the proposals.
    for place in range(len(known)):
        known[place] = 0
    for row in range(len(chosen)):
        if chosen[row] >= 0:
            col = np.uint32(cols[chosen[row]])
            known[col] = max(known[col], int64(bits[row]) << 32 | LOW - first_row - row)


@kernel
def _propose(own: _Rows, search: _Search, refusals: Array, opening: bool) -> Array:
    """Find new suitors for the rows that lost at the `opening`, or were refused, as records."""
    (indptr, cols, first_row), (vector, _, bits, known, chosen) = own, search
    rows = len(chosen)
    # Rows wait their turn, so that their data can be fetched ahead.
    queue, waiting, size = np.zeros((rows if opening else len(refusals)) + AHEAD, np.int32), 0, 0
    for row in range(rows if opening else 0):
        if row + AHEAD < rows:
            prefetch(cols, chosen[row + AHEAD])
        if chosen[row] >= 0:
            queue[waiting] = row
            waiting += known[cols[chosen[row]]] & LOW != LOW - first_row - row
    for place in range(len(refusals)):
        if refusals[place, 0] >> 32 == vector:
            col = refusals[place, 0] & LOW
            if refusals[place, 1] > known[col]:
                row = LOW - (known[col] & LOW) - first_row
                queue[waiting], known[col] = row, refusals[place, 1]
                waiting += 0 <= row < rows

    # Displacements can cross any number of columns, but each is listed once.
    changed, unsent = np.empty(len(known), np.int32), np.zeros(len(known), np.bool_)
    while waiting:
        turns, waiting = waiting, 0
        for turn in range(turns):
            if turn + AHEAD // 2 < turns:
                soon = queue[turn + AHEAD // 2]
                prefetch(indptr, queue[turn + AHEAD])
                for entry in (indptr[soon], indptr[soon + 1] - 1):
                    prefetch(cols, entry)
                    prefetch(bits, entry)
            row, weight, choice = queue[turn], 0, -1
            tail = LOW - first_row - row
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                value = int64(bits[entry])
                if value > weight and value << 32 | tail > known[np.uint32(cols[entry])]:
                    weight, choice = value, int64(entry)
            chosen[row] = choice
            if choice < 0:
                continue
            col = cols[choice]
            loser = LOW - (known[col] & LOW) - first_row
            known[col] = weight << 32 | tail
            if 0 <= loser < rows:
                queue[waiting] = loser
                waiting += 1
            if not unsent[col]:
                unsent[col], changed[size] = True, col
                size += 1

    records = np.empty((size, 2), np.int64)
    for place in range(size):
        records[place, 0], records[place, 1] = vector << 32 | changed[place], known[changed[place]]
    return records


@kernel
def _judge(records: Array, first_column: int, row_ranks: Ids, best: Array) -> tuple[Array, Ids]:
    """Keep each column's best proposal. Returns the better ones to tell the losers' ranks of."""
    ranks, size = np.empty(len(records), np.int32), 0
    for place in range(len(records)):
        where, proposal = records[place, 0], records[place, 1]
        vector, col = where >> 32, (where & LOW) - first_column
        winner, loser = max(best[vector, col], proposal), min(best[vector, col], proposal)
        best[vector, col] = winner
        # A rank that outbid its own row has dealt with it already.
        if loser and row_ranks[LOW - (loser & LOW)] != row_ranks[LOW - (winner & LOW)]:
            records[size, 0], records[size, 1] = where, winner
            ranks[size] = row_ranks[LOW - (loser & LOW)]
            size += 1
    return records[:size], ranks[:size]
