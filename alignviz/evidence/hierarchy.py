"""Hierarchy: equivalent terms lie above and below the same others, however many steps away.

`model/coherence.py` names the same conflicts among pins.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Mask
from ..model.graph import Graph
from ..model.pattern import Pattern, pattern_of
from ..runtime.threads import Team
from .base import FeaturesOf, MatchingEvidence, Soft
from .products import sparse_products

# Ancestors are followed for at most this many steps, and until a term has so many.
MOST_STEPS, MOST_PER_TERM = 32, 100


class _Axioms(NamedTuple):
    """Each matrix has a row and a column for each term."""

    above: sparse.csr_array
    """Strictly."""
    at_or_above: sparse.csr_array
    excluded: sparse.csr_array
    """The classes that a term, or one above it, is stated to be disjoint with."""
    ends: tuple[sparse.csr_array, sparse.csr_array]
    """A property's domain, and its range."""
    is_property: Mask


class Hierarchy(MatchingEvidence):
    kind = name = "hierarchy"
    defaults = (0.5, 0.3, -2.0, -2.0, 1.0, -1.5, -1.5)

    def __init__(self, a: Graph, b: Graph) -> None:
        self._a, self._b = _axioms(a), _axioms(b)

    @classmethod
    def of(cls, a: Graph, b: Graph, weighted: bool, typed: bool) -> "Hierarchy | None":
        return cls(a, b) if are_ontologies(a, b) else None

    def given(self, matching: Soft, team: Team) -> FeaturesOf:
        """Whether pairs above it agree, and pairs below; the pairs that it would turn upside down,
        and those that it would join to a disjoint class; a property's domain and range that are
        partners, and that have nothing in common; and whether it is a property, whose name alone
        says less than a class's."""
        a, b = self._a, self._b
        # The partners of what lies above, and below, each term of A.
        up, down, below = a.above @ matching, (a.above.T @ matching).tocsr(), b.above.T.tocsr()
        related = (b.above + below) @ matching.T
        barred = (up + down) @ b.excluded, related @ a.excluded
        ends = [
            (own, other, own @ matching, own @ a.at_or_above @ matching, other @ b.at_or_above)
            for own, other in zip(a.ends, b.ends, strict=True)
        ]

        def features(pairs: Pattern, team: Team) -> Sequence[Array]:
            def shared(own: sparse.csr_array, other: sparse.csr_array) -> Array:
                return sparse_products(own, other, pairs, team)

            with_above, with_below = shared(up, b.above), shared(down, below)
            inverted = shared(up, below) + shared(down, b.above)
            disjoint = shared(barred[0], b.at_or_above) + shared(a.at_or_above, barred[1])
            # One wrong pair below a broad class says little against it, if many agree.
            relief = np.sqrt(1 + with_below)

            same, clash = np.zeros((2, len(pairs)), np.float32)
            for own, other, partners, *lineages in ends:
                both = (np.diff(own.indptr) > 0)[pairs.rows]
                both &= (np.diff(other.indptr) > 0)[pairs.cols]
                same += np.minimum(shared(partners, other), 1)
                clash += both * (1 - np.minimum(shared(*lineages), 1))
            return (
                np.minimum(with_above, 1), np.minimum(with_below, 1),
                np.log1p(inverted / relief), np.log1p(disjoint / relief), same, clash,
                a.is_property[pairs.rows],
            )  # fmt: skip

        return features


def are_ontologies(a: Graph, b: Graph) -> bool:
    """As opposed to other networks, or to knowledge graphs, which are mostly individuals."""
    return all(graph.ontology and graph.ontology.is_vocabulary for graph in (a, b))


def _axioms(graph: Graph) -> _Axioms:
    assert graph.ontology is not None
    assert graph.table is not None
    terms, table, shape = graph.ontology.terms, graph.table, (graph.n_nodes,) * 2

    def matrix(rows: Array, cols: Array) -> sparse.csr_array:
        pattern = pattern_of(shape, rows, cols)
        return pattern.matrix(np.ones(len(pattern), np.float32))

    def listed(lists: list[tuple[int, ...]]) -> sparse.csr_array:
        rows = np.repeat(np.arange(len(lists)), [*map(len, lists)])
        return matrix(rows, np.array([node for each in lists for node in each], np.int32))

    def of_type(name: str) -> sparse.csr_array:
        kept = np.zeros(len(table.sources), bool)
        if table.types is not None:
            kept = np.array([each == name for each in table.type_names])[table.types]
        return matrix(table.sources[kept], table.targets[kept])

    reach = step = listed([term.parents for term in terms]) + listed(
        [(n,) for n in range(len(terms))]
    )
    for _ in range(MOST_STEPS):
        earlier, reach = reach, (reach @ step).sign()
        if reach.nnz == earlier.nnz or reach.nnz > MOST_PER_TERM * len(terms):
            break
    excluded = (reach @ listed([term.disjoint for term in terms])).sign()
    ends, is_property = (of_type("domain"), of_type("range")), [term.is_property for term in terms]
    return _Axioms(reach - reach * reach.T, reach, excluded, ends, np.array(is_property))
