"""The locally dominant matching over ranks, for several weight vectors at once.

Every row first proposes to its heaviest pair, and all ranks learn each column's best proposal.
From then on a rank finds suitors among its own rows, knowing only a lower limit on what the others
offer. It sends its proposals to the columns' owners, which turn down all but the best. Rows that
are turned down propose again, until none is. The order of pairs is strict, so the matching is the
one that `DominantMatcher` finds.

A proposal is an integer that sorts like its single-precision weight, with the row in the low bits
so that of equal weights the earlier row wins. A record is a proposal with its vector and column.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..model.arrays import Array, Ids, Mask, Offsets, owners_of
from ..model.pattern import Pattern
from ..runtime.jit import int64, kernel, prefetch
from .plan import ExchangePlan, even_cuts, own_range
from .share import Share

if TYPE_CHECKING:
    from .world import World

LOW = 0x7FFFFFFF
AHEAD = 16


class SharedDominant:
    """`pattern` is the share's, with its columns numbered by their places in `columns`.

    `plan` is for those columns.
    """

    def __init__(self, share: Share, pattern: Pattern, columns: Ids, plan: ExchangePlan) -> None:
        self._share, self._pattern, self._columns, self._plan = share, pattern, columns, plan
        self._world: World = share.world
        cuts = even_cuts(share.shape[1], share.world.size)
        self._first_column, last = own_range(cuts, share.world)
        self._owned = last - self._first_column
        self._column_ranks, self._row_ranks = owners_of(cuts), owners_of(share.row_cuts)
        self._places = np.zeros(share.shape[1], np.int32)
        self._places[columns] = np.arange(len(columns))

    def __call__(self, vectors: Array) -> Ids:
        """For each row of `vectors`, this rank's rows of its matching."""
        share, pattern, count = self._share, self._pattern, len(vectors)
        chosen = np.empty((count, pattern.shape[0]), np.int32)
        known = np.zeros((count, pattern.shape[1]), np.int64)
        unsent, best = np.zeros(known.shape, bool), np.zeros((count, self._owned), np.int64)
        rows, bits = (pattern.indptr, pattern.cols, share.first_row), vectors.view(np.int32)

        def propose(vector: int, refusals: Array, opening: bool = False) -> tuple[Array, Ids]:
            return _propose(
                refusals, opening, vector, *rows, bits[vector], self._columns, self._places,
                self._column_ranks, known[vector], unsent[vector], chosen[vector],
            )  # fmt: skip

        share.map(lambda at: _open(*rows, bits[at], known[at], chosen[at]), range(count))
        # All the vectors travel together, since each call costs a trip across the network.
        offered = self._plan.submit(np.ascontiguousarray(known.T))
        _keep_largest(offered, self._plan.asked, best)
        known[:] = self._plan.answer(offered).T
        made = share.map(lambda at: propose(at, np.zeros((0, 2), np.int64), True), range(count))
        while True:
            records, ranks = (np.concatenate(part) for part in zip(*made, strict=True))
            proposals, _ = self._world.route(records, ranks)
            verdicts = _judge(proposals, self._first_column, self._row_ranks, best)
            refusals, refused = self._world.route(*verdicts)
            if not refused:
                return chosen
            made = [propose(vector, refusals) for vector in range(count)]


@kernel
def _open(indptr: Offsets, cols: Ids, first_row: int, bits: Ids, known: Array, chosen: Ids) -> None:
    """Each row proposes to its heaviest pair."""
    for row in range(len(chosen)):
        weight, choice = 0, -1
        # Positive floats sort like their bits, and the others are negative or zero.
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            choice += (int64(entry) - choice) & -int64(bits[entry] > weight)
            weight = max(weight, int64(bits[entry]))
        chosen[row] = choice
        if choice >= 0:
            col = np.uint32(cols[choice])
            known[col] = max(known[col], weight << 32 | LOW - first_row - row)


@kernel
def _keep_largest(arrivals: Array, places: Ids, best: Array) -> None:
    """Put each column's best proposals in `best`, and in the place of its `arrivals`."""
    for arrival, place in enumerate(places):
        for vector in range(len(best)):
            best[vector, place] = max(best[vector, place], arrivals[arrival, vector])
    for arrival, place in enumerate(places):
        for vector in range(len(best)):
            arrivals[arrival, vector] = best[vector, place]


@kernel
def _propose(
    refusals: Array, opening: bool, vector: int, indptr: Offsets, cols: Ids, first_row: int,
    bits: Ids, columns: Ids, places: Ids, column_ranks: Ids,
    known: Array, unsent: Mask, chosen: Ids,
) -> tuple[Array, Ids]:  # fmt: skip
    """Find new suitors for the rows of one vector that lost at the `opening`, or were refused.

    Returns the new records, and the rank that each goes to.
    """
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
            col = places[refusals[place, 0] & LOW]
            if refusals[place, 1] > known[col]:
                row = LOW - (known[col] & LOW) - first_row
                queue[waiting], known[col] = row, refusals[place, 1]
                waiting += 0 <= row < rows

    # Displacements can cross any number of columns, but each is listed once.
    changed = np.empty(len(known), np.int32)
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

    records, ranks = np.empty((size, 2), np.int64), np.empty(size, np.int32)
    for place in range(size):
        col = changed[place]
        unsent[col] = False
        records[place, 0], records[place, 1] = vector << 32 | columns[col], known[col]
        ranks[place] = column_ranks[columns[col]]
    return records, ranks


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
