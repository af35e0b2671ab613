"""Surroundings: partners lie equally near to the other matched pairs, two or three steps away."""

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.graph import Graph
from ..runtime.threads import Team
from .base import FeaturesOf, MatchingEvidence, Soft
from .products import dense_products, times_dense, unit_rows

MOST_DIMENSIONS, FEWEST_DIMENSIONS, MOST_ENTRIES = 128, 16, 2**24


def spreading(graph: Graph) -> sparse.csr_array:
    """One step of averaging over neighbours, in which a hub counts for less."""
    adjacency = graph.undirected().adjacency
    scale = np.maximum(np.diff(adjacency.indptr), 1) ** np.float32(-0.5)
    return adjacency.matrix((scale[adjacency.rows] * scale[adjacency.cols]).astype(np.float32))


def random_codes(count: int, nodes: int) -> Array:
    """Nearly orthogonal rows, as long as a graph with this many nodes can afford."""
    dimensions = int(np.clip(MOST_ENTRIES // nodes, FEWEST_DIMENSIONS, MOST_DIMENSIONS))
    return np.random.default_rng(0).standard_normal((count, dimensions), np.float32)


class Surroundings(MatchingEvidence):
    """Each matched pair gives its two nodes one random code, which then spreads along edges."""

    kind = name = "surroundings"
    defaults = (0.0, 0.0)

    def __init__(self, a: Graph, b: Graph) -> None:
        self._steps = spreading(a), spreading(b)
        self._returns = [(step * step).sum(axis=1)[:, None] for step in self._steps]
        self._codes = random_codes(a.n_nodes, max(a.n_nodes, b.n_nodes))

    @classmethod
    def of(cls, a: Graph, b: Graph, weighted: bool, typed: bool) -> "Surroundings":
        return cls(a, b)

    def given(self, matching: Soft, team: Team) -> FeaturesOf:
        def spread(side: int) -> tuple[Array, Array]:
            step = self._steps[side]
            if side:
                codes = times_dense(matching.T.tocsr(), self._codes)
            else:
                codes = self._codes * matching.sum(axis=1)[:, None]
            second = times_dense(step, times_dense(step, codes))
            # A node's own code must not come back to it, or a pair would vouch for itself.
            codes *= self._returns[side]
            second -= codes
            del codes
            third = times_dense(step, second)
            return unit_rows(second, copy=False), unit_rows(third, copy=False)

        # Another process would take longer to send these than it takes to work them out.
        reaches = [*zip(*team.map(spread, range(2)), strict=True)]
        return lambda pairs, team: [dense_products(a, b, pairs, team) for a, b in reaches]
