"""A few numbers that describe the surroundings of each node."""

import numpy as np

from ....model.arrays import Array, Ids, Offsets
from ....model.pattern import Pattern
from ....runtime.jit import kernel


def signatures(graph: Pattern) -> Array:
    """A row for each node. Columns are standardised, so graphs of unlike density compare."""
    degrees, adjacency = np.diff(graph.indptr), graph.matrix()

    def around(values: Array) -> Array:
        return adjacency @ values / np.maximum(degrees, 1)

    size = np.log1p(degrees)
    near = around(size)
    spread = np.sqrt(np.maximum(around(size**2) - near**2, 0))
    closure = np.log1p(triangles(graph))
    columns = np.column_stack([size, near, around(near), spread, closure, around(closure)])
    # The floor keeps rounding error in a constant column from passing for a signal.
    return ((columns - columns.mean(0)) / np.maximum(columns.std(0), 1e-3)).astype(np.float32)


def triangles(graph: Pattern) -> Array:
    """How many triangles each node is in."""
    rank = np.argsort(np.argsort(np.diff(graph.indptr), kind="stable"))
    upward = graph.subset(rank[graph.rows] < rank[graph.cols])
    counts = np.zeros(graph.shape[0], np.int64)
    _count_triangles(upward.indptr, upward.cols, np.full(len(counts), -1), counts)
    return counts


@kernel
def _count_triangles(indptr: Offsets, cols: Ids, seen_from: Array, counts: Array) -> None:
    for node in range(len(counts)):
        for edge in range(indptr[node], indptr[node + 1]):
            seen_from[cols[edge]] = node
        for edge in range(indptr[node], indptr[node + 1]):
            middle = cols[edge]
            for onward in range(indptr[middle], indptr[middle + 1]):
                if seen_from[cols[onward]] == node:
                    counts[node] += 1
                    counts[middle] += 1
                    counts[cols[onward]] += 1
