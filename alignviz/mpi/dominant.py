"""The locally dominant matching over ranks, for several weight vectors at once.

Each rank finds suitors among its own rows, knowing only a lower limit on what the other ranks
offer for a column. It sends its proposals to the columns' owners, which turn down all but the
best. Rows that are turned down propose again, until none is. The order of pairs is strict, so the
matching is the one that `DominantMatcher` finds.

A proposal is an integer that sorts like its single-precision weight, with the row in the low bits
so that of equal weights the earlier row wins. A record is a proposal with its vector and column.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..model.arrays import Array, Ids, Mask, Offsets, owners_of
from ..model.pattern import Pattern
from ..runtime.jit import int64, kernel, prefetch
from .plan import even_cuts, own_range
from .share import Share

if TYPE_CHECKING:
    from .world import World

LOW = 0x7FFFFFFF
AHEAD = 16


class SharedDominant:
    """`pattern` is the share's, with its columns numbered by their places in `columns`."""

    def __init__(self, share: Share, pattern: Pattern, columns: Ids) -> None:
        self._share, self._pattern, self._columns = share, pattern, columns
        self._world: World = share.world
        cuts = even_cuts(share.shape[1], share.world.size)
        self._first_column, last = own_range(cuts, share.world)
        self._owned = last - self._first_column
        self._column_ranks, self._row_ranks = owners_of(cuts), owners_of(share.row_cuts)
        self._places = np.zeros(share.shape[1], np.int32)
        self._places[columns] = np.arange(len(columns))

    def __call__(self, vectors: Array) -> Ids:
        """For each row of `vectors`, this rank's rows of its matching."""
        world, pattern, count = self._world, self._pattern, len(vectors)
        chosen = np.empty((count, pattern.shape[0]), np.int32)
        known = np.zeros((count, pattern.shape[1]), np.int64)
        unsent, best = np.zeros(known.shape, bool), np.zeros((count, self._owned), np.int64)

        def propose(refusals: Array, vector: int) -> tuple[Array, Ids]:
            return _propose(
                refusals, vector, pattern.indptr, pattern.cols, vectors.view(np.int32),
                self._share.first_row, self._columns, self._places, self._column_ranks,
                known, unsent, chosen,
            )  # fmt: skip

        none = np.zeros((0, 2), np.int64)
        opening = self._share.map(lambda vector: propose(none, vector), range(count))
        records, ranks = (np.concatenate(part) for part in zip(*opening, strict=True))
        while True:
            proposals, _ = world.route(records, ranks)
            verdicts = _judge(proposals, self._first_column, self._row_ranks, best)
            refusals, refused = world.route(*verdicts)
            if not refused:
                return chosen
            records, ranks = propose(refusals, -1)


@kernel
def _propose(
    refusals: Array, opening: int, indptr: Offsets, cols: Ids, bits: Ids,
    first_row: int, columns: Ids, places: Ids, column_ranks: Ids,
    known: Array, unsent: Mask, chosen: Ids,
) -> tuple[Array, Ids]:  # fmt: skip
    """Find suitors for all rows of the vector `opening`, or if that is -1 for those refused.

    Returns the new records, and the rank that each goes to.
    """
    rows = len(indptr) - 1
    starts = rows if opening >= 0 else len(refusals)
    # Displacements can cross any number of columns, but each is listed once.
    records = np.empty((known.shape[1] if opening >= 0 else known.size, 2), np.int64)
    # Rows wait their turn, with their vectors, so that their data can be fetched ahead. A row
    # first tries its heaviest pair, which `chosen` holds and which it mostly gets.
    queue, waiting, size = np.zeros((starts, 2), np.int64), 0, 0
    for start in range(starts):
        if opening >= 0:
            vector, row, weight, choice = opening, start, 0, -1
            # Positive floats sort like their bits, and the others are negative or zero.
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                choice += (int64(entry) - choice) & -int64(bits[vector, entry] > weight)
                weight = max(weight, int64(bits[vector, entry]))
            chosen[vector, row] = choice
            row = row if choice >= 0 else -1
        else:
            vector, col = refusals[start, 0] >> 32, places[refusals[start, 0] & LOW]
            if refusals[start, 1] <= known[vector, col]:
                continue
            row = LOW - (known[vector, col] & LOW) - first_row
            known[vector, col] = refusals[start, 1]
        queue[waiting, 0], queue[waiting, 1] = vector, row
        waiting += 0 <= row < rows

    untried = opening >= 0
    while waiting:
        turns, waiting = waiting, 0
        for turn in range(turns):
            if turn + AHEAD < turns:
                vector, row = queue[turn + AHEAD, 0], queue[turn + AHEAD, 1]
                for entry in (indptr[row], indptr[row + 1] - 1):
                    prefetch(cols, entry)
                    prefetch(bits, vector * bits.shape[1] + entry)
                soon = (
                    vector * known.shape[1] + cols[chosen[queue[turn + 8, 0], queue[turn + 8, 1]]]
                )
                prefetch(known, soon)
                prefetch(unsent, soon)
            vector, row = queue[turn, 0], queue[turn, 1]
            choice, tail = int64(chosen[vector, row]), LOW - first_row - row
            weight = int64(bits[vector, choice])
            if not (untried and weight << 32 | tail > known[vector, cols[choice]]):
                weight, choice = 0, -1
                for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                    value = int64(bits[vector, entry])
                    if (
                        value > weight
                        and value << 32 | tail > known[vector, np.uint32(cols[entry])]
                    ):
                        weight, choice = value, int64(entry)
                chosen[vector, row] = choice
                if choice < 0:
                    continue
            col = cols[choice]
            loser = LOW - (known[vector, col] & LOW) - first_row
            known[vector, col] = weight << 32 | tail
            if 0 <= loser < rows:
                queue[waiting, 0], queue[waiting, 1] = vector, loser
                waiting += 1
            if not unsent[vector, col]:
                unsent[vector, col] = True
                records[size, 0] = vector << 32 | col
                size += 1
        untried = False

    ranks, kept = np.empty(size, np.int32), 0
    for place in range(size):
        vector, col = records[place, 0] >> 32, records[place, 0] & LOW
        unsent[vector, col] = False
        if 0 <= LOW - (known[vector, col] & LOW) - first_row < rows:
            records[kept, 0], records[kept, 1] = vector << 32 | columns[col], known[vector, col]
            ranks[kept] = column_ranks[columns[col]]
            kept += 1
    return records[:kept], ranks[:kept]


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
