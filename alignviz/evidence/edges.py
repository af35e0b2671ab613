"""Edges: partners have neighbours that are partners, by relations that correspond."""

from collections.abc import Sequence
from copy import copy
from functools import partial
from typing import Self

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.edges import EdgeTable
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .arcs import EITHER, IN, OUT, Arcs
from .base import FeaturesOf, MatchingEvidence, Pairs, Soft
from .hierarchy import are_ontologies
from .products import arrays_of, nearest
from .shared_neighbours import SharedArcs, Sides, count_shared

# How many shared arcs it takes to outweigh the first guess at which relations correspond.
GUESS_WEIGHT = 2.0
# Ontologies are drawn up apart, and are no copies. An edge that only one has says little.
BETWEEN_ONTOLOGIES = (0.4, 0.0, 0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Edges(MatchingEvidence):
    kind = name = "edges"
    defaults: tuple[float, ...] = (2.0, 0.0, 3.0, 0.0, 0.0, -0.3, -0.3, -2.0, -0.3, 0.0)
    crosses = False
    """Whether a node's neighbours are in the other network."""

    def __init__(self, a: Arcs, b: Arcs) -> None:
        self.a, self.b = a, b
        self._guess = _guess_agreement(a, b)
        self.agreement = self._guess
        """How well each relation of A goes with each of B, from 0 to 1."""
        self._masses = [arcs.matrix(arcs.arrays.strengths**2) for arcs in (a, b)]
        sizes = [np.log1p(mass.sum(axis=1)) for mass in self._masses]
        self._sizes = [size - size.mean() for size in sizes]

    @classmethod
    def of(cls, a: Graph, b: Graph, weighted: bool, typed: bool) -> "Edges":
        tables = [graph.table or EdgeTable(*graph.edges()) for graph in (a, b)]
        directed = a.directed or all(table.directed for table in tables)
        out, into = (OUT, IN) if directed else (EITHER, EITHER)
        sides = (
            Arcs.of((size, size), [(table, False, out), (table, True, into)], weighted, typed)
            for table, size in zip(tables, (a.n_nodes, b.n_nodes), strict=True)
        )
        edges = cls(*sides)
        if are_ontologies(a, b):
            edges.defaults = BETWEEN_ONTOLOGIES
        return edges

    @property
    def has_details(self) -> bool:
        """Whether the edges differ in weight, type or direction."""
        return self.agreement.size > 1 or any(
            np.ptp(s.arrays.strengths) > 0 for s in (self.a, self.b) if len(s.arrays.strengths)
        )

    def given(self, matching: Soft, team: Team) -> FeaturesOf:
        matching = self._of_neighbours(matching)
        by_a, by_b = self._masses[0] @ matching.sum(axis=1), self._masses[1] @ matching.sum(axis=0)
        return partial(self._features, self._sides(matching), by_a, by_b)

    def _features(
        self, sides: Sides, by_a: Array, by_b: Array, pairs: Pattern, team: Team
    ) -> Sequence[Array]:
        """The arcs that a pair shares, beside those that it could have, and those of chance."""
        shared, rare = _shared(sides, pairs, team)
        own, other = by_a[pairs.rows], by_b[pairs.cols]
        chance = own * other / np.sqrt((by_a.sum() + 1e-6) * (by_b.sum() + 1e-6))
        both = np.sqrt((own + 0.5) * (other + 0.5))
        return (
            np.log1p(rare),
            np.log1p(10 * rare),
            shared / both,
            shared / (np.minimum(own, other) + 0.5),
            shared / np.sqrt(both),
            np.log1p(np.maximum(own - shared, 0)),
            np.log1p(np.maximum(other - shared, 0)),
            np.log1p(chance),
            np.abs(self._sizes[0][pairs.rows] - self._sizes[1][pairs.cols]),
            self._sizes[1][pairs.cols] + self._sizes[0][pairs.rows],
        )

    def propose(self, matching: Soft, count: int, team: Team) -> list[Pairs]:
        """The pairs for which matched neighbours vote most."""
        a, b = (s.matrix(s.arrays.strengths * s.arrays.rarities) for s in (self.a, self.b))
        matching = self._of_neighbours(matching)
        votes = [
            sparse.diags_array((1 + side @ matching.sum(axis=axis)) ** -0.5) @ side
            for side, axis in ((a, 1), (b, 0))
        ]
        return nearest(votes[0] @ matching, votes[1], count, team)

    def after(self, matching: Soft, team: Team) -> Self:
        """Two relations agree as far as each is the commonest beside the other on shared arcs."""
        if self._guess.size == 1:
            return self
        indptr, cols, chances = arrays_of(matching)
        counts = SharedArcs(
            np.zeros((2, len(cols)), np.float32), GUESS_WEIGHT * self._guess, chances
        )
        sides = self._sides(self._of_neighbours(matching))
        count_shared(0, len(indptr) - 1, sides, indptr, cols, counts)
        tally = counts.tally
        tops = np.sqrt(tally.max(axis=1, keepdims=True) * tally.max(axis=0, keepdims=True))
        return self.knowing(tally / (tops + np.float32(1e-9)))

    @property
    def correspondences(self) -> Array:
        return self.agreement

    def knowing(self, correspondences: Array) -> Self:
        learned = copy(self)
        learned.agreement = correspondences
        return learned

    def _of_neighbours(self, matching: Soft) -> Soft:
        """The matching from the neighbours on A's side to those on B's."""
        return matching.T.tocsr() if self.crosses else matching

    def _sides(self, matching: Soft) -> Sides:
        arcs = self.a.arrays, self.b.arrays
        return Sides(*arcs, arrays_of(matching), self.b.shape[1], self.agreement, self.crosses)


def _shared(sides: Sides, pairs: Pattern, team: Team) -> Array:
    nothing = np.zeros(0, np.float32)
    counts = SharedArcs(np.zeros((2, len(pairs)), np.float32), nothing.reshape(0, 0), nothing)
    team.fill(
        lambda part: count_shared(*part, sides, pairs.indptr, pairs.cols, counts),
        20 * pairs.indptr, counts.sums.T, pairs.indptr,
    )  # fmt: skip
    return counts.sums


def _guess_agreement(a: Arcs, b: Arcs) -> Array:
    """Types go with their namesakes, and those that have none with each other. Ways must agree."""
    names_a, names_b = (np.array([name for name, _ in s.relations], object) for s in (a, b))
    lone_a, lone_b = (
        np.fromiter((name not in others for name in names), bool)
        for names, others in ((names_a, set(names_b)), (names_b, set(names_a)))
    )
    agree = (names_a[:, None] == names_b) | (lone_a[:, None] & lone_b)
    if not agree.any():
        agree = ~agree
    return (agree & (a.ways[:, None] == b.ways)).astype(np.float32)
