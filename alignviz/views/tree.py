"""An ontology, or one branch of it, as a tree in which each term appears once."""

import re
from collections import Counter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ..model.arrays import Array, Mask
from ..model.graph import Graph
from .memo import memoised

_UPWARD = re.compile(
    r"(.*[#/:])?(sub_?class_?of|is[_ ]?a|part[_ ]?of|broader|BFO_0000050|0000050)", re.I
)
"""The types of edge that lead from a term to one above it."""
_SAMPLE = 200


@memoised
def upward(graph: Graph) -> sparse.csr_array:
    """From each node to those just above it. A further last node lies above all that have none."""
    size, table, ends = graph.n_nodes, graph.table, np.zeros((2, 0), int)
    if table is not None and table.types is not None:
        kinds = [at for at, name in enumerate(table.type_names) if _UPWARD.fullmatch(name)]
        ends = np.array([table.sources, table.targets])[:, np.isin(table.types, kinds)]
    if graph.ontology is not None:
        stated = [(n, up) for n, term in enumerate(graph.ontology.terms) for up in term.parents]
        ends = np.c_[ends, np.array(stated, int).reshape(-1, 2).T]
    tops = np.flatnonzero(np.bincount(ends[0], minlength=size) == 0)
    ends = np.c_[ends, [tops, np.full(len(tops), size)]]
    return sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size + 1, size + 1))


def has_hierarchy(graph: Graph) -> bool:
    """Whether a fair share of its nodes lie below another."""
    links = upward(graph)
    return 10 * int(np.count_nonzero(links.indices == graph.n_nodes)) < 9 * graph.n_nodes


def parent_of(graph: Graph, node: int) -> int | None:
    links = upward(graph)
    above = int(links.indices[links.indptr[node]])
    return None if above == graph.n_nodes else above


def lowest_above_most(graph: Graph, nodes: Array, preferred: int) -> int | None:
    """A term at or above more than half of `nodes`: `preferred`, or else the lowest such."""
    links, nodes = upward(graph), nodes[:: -(-len(nodes) // _SAMPLE) or 1]

    def at_or_above(node: int) -> list[int]:
        return breadth_first_order(links, node, return_predecessors=False).tolist()

    counts = Counter(each for node in nodes for each in at_or_above(node))
    wide = [term for term, count in counts.items() if 2 * count > len(nodes)]
    if preferred in wide:
        return preferred
    lowest = max(wide, key=lambda term: len(at_or_above(term)), default=graph.n_nodes)
    return None if lowest == graph.n_nodes else lowest


class Tree:
    """A term with several parents goes under the one nearest to the root."""

    def __init__(self, graph: Graph, root: int | None, is_matched: Mask) -> None:
        """With no `root` it is the whole ontology, under a root that is no node."""
        self.root = graph.n_nodes if root is None else root
        self.order, parents = breadth_first_order(upward(graph).T.tocsr(), self.root)
        self.parents: list[int] = parents.clip(-1).tolist()
        self.holds = np.isin(np.arange(graph.n_nodes + 1), self.order)
        self.terms, self.pairs = (
            self.holds.astype(int).tolist(),
            [*is_matched.astype(int).tolist(), 0],
        )
        """At or below each node: how many terms there are, and how many of them are matched."""
        self.children: dict[int, list[int]] = {}
        """Those with most pairs first."""
        for node in self.order[:0:-1].tolist():
            above = self.parents[node]
            self.terms[above] += self.terms[node]
            self.pairs[above] += self.pairs[node]
            self.children.setdefault(above, []).append(node)
        for below in self.children.values():
            below.sort(key=lambda node: (-self.pairs[node], -self.terms[node], node))

    def path_to(self, node: int) -> list[int]:
        """From the node up to the root. Empty if it lies outside the tree."""
        path = [node] if node >= 0 and self.holds[node] else []
        while path and path[-1] != self.root:
            path.append(self.parents[path[-1]])
        return path
