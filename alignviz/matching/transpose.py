"""Weighted pairs by column. Carrying the weights along beats gathering them afterwards."""

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ids, Offsets, offsets_of
from ..model.pattern import Pattern, as_ids
from ..runtime.jit import kernel
from ..runtime.threads import Team


def by_column(pattern: Pattern, weights: Floats, team: Team) -> tuple[Pattern, Floats]:
    shape, indptr, cols = pattern.shape[::-1], pattern.indptr, pattern.cols
    parts = team.split(indptr)
    if len(parts) == 1:
        columns = sparse.csr_array((weights, cols, as_ids(indptr)), pattern.shape).tocsc()
        starts = columns.indptr.astype(np.int64)
        return Pattern(shape, starts, as_ids(columns.indices)), columns.data

    counts = np.zeros((len(parts), shape[0]), np.int64)
    team.map(lambda at: _count(indptr, cols, *parts[at], counts[at]), range(len(parts)))
    starts = offsets_of(counts.sum(axis=0))
    # Within a column, each thread writes after the threads that have earlier rows.
    cursors = starts[:-1] + np.cumsum(counts, axis=0) - counts
    rows, moved = np.empty_like(cols), np.empty_like(weights)
    team.map(
        lambda at: _move(indptr, cols, weights, *parts[at], cursors[at], rows, moved),
        range(len(parts)),
    )
    return Pattern(shape, starts, rows), moved


@kernel
def _count(indptr: Offsets, cols: Ids, first: int, last: int, counts: Offsets) -> None:
    for entry in range(indptr[first], indptr[last]):
        counts[cols[entry]] += 1


@kernel
def _move(
    indptr: Offsets, cols: Ids, weights: Floats, first: int, last: int,
    cursor: Offsets, rows: Ids, moved: Floats,
) -> None:  # fmt: skip
    for row in range(first, last):
        for entry in range(indptr[row], indptr[row + 1]):
            place = cursor[cols[entry]]
            rows[place], moved[place] = row, weights[entry]
            cursor[cols[entry]] = place + 1
