"""A few numbers that describe the surroundings of each node."""

from collections.abc import Iterator

import numpy as np

from ....model.arrays import Array, Ids, Offsets
from ....model.pattern import Pattern
from ....objective.worth import GraphLinks
from ....runtime.jit import kernel
from .weights import node_sums


def signatures(links: GraphLinks) -> Array:
    """A row for each node. Columns are standardised, so graphs of unlike density compare."""
    graph = links.pattern
    degrees, adjacency = np.diff(graph.indptr), graph.matrix()

    def around(values: Array) -> Array:
        return adjacency @ values / np.maximum(degrees, 1)

    size = np.log1p(degrees)
    near = around(size)
    spread = np.sqrt(np.maximum(around(size**2) - near**2, 0))
    closure = np.log1p(triangles(graph))
    columns = np.column_stack([size, near, around(near), spread, closure, around(closure)])
    if links.weights is not None:
        columns = np.column_stack([columns, *_of_weights(links, links.weights)])
    # The floor keeps rounding error in a constant column from passing for a signal.
    return ((columns - columns.mean(0)) / np.maximum(columns.std(0), 1e-3)).astype(np.float32)


def _of_weights(links: GraphLinks, weights: Array) -> Iterator[Array]:
    """For edges out and for edges in: their strength, how uneven they are, and where they lead."""
    pattern, heavy = links.pattern, np.square(weights)
    strengths, peaks = node_sums(links, heavy), node_sums(links, np.square(heavy))
    overall = np.log1p(strengths.sum(axis=1))
    for way in range(2):
        yield np.log1p(strengths[:, way])
        yield np.log1p(peaks[:, way] / (strengths[:, way] + 1))
        yield pattern.matrix(heavy[:, way]) @ overall / (strengths[:, way] + 1e-9)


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
