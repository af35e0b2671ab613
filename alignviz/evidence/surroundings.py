"""Surroundings: partners lie equally near to the other matched pairs, two or three steps away."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Evidence, Soft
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


class Surroundings(Evidence):
    """Each matched pair gives its two nodes one random code, which then spreads along edges."""

    kind = name = "surroundings"
    defaults = (0.0, 0.0)
    follows_matching = True

    def __init__(self, a: Graph, b: Graph) -> None:
        self._steps = spreading(a), spreading(b)
        self._returns = [(step * step).sum(axis=1)[:, None] for step in self._steps]
        self._codes = random_codes(a.n_nodes, max(a.n_nodes, b.n_nodes))

    @classmethod
    def of(cls, a: Graph, b: Graph, weighted: bool, typed: bool) -> "Surroundings":
        return cls(a, b)

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        codes = self._codes * matching.sum(axis=1)[:, None], matching.T @ self._codes

        def spread(side: int) -> tuple[Array, Array]:
            step = self._steps[side]
            # A node's own code must not come back to it, or a pair would vouch for itself.
            second = times_dense(step, times_dense(step, codes[side]))
            second -= self._returns[side] * codes[side]
            return unit_rows(second), unit_rows(times_dense(step, second))

        # Another process would take longer to send these than it takes to work them out.
        left, right = team.map(spread, range(2))
        return [dense_products(*sides, pairs, team) for sides in zip(left, right, strict=True)]
