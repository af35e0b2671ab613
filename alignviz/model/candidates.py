"""Scored pairs of a node of A and a node of B."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Array, Floats, Ids, Mask, unmatched
from .origin import Origin
from .pattern import Pattern, sort_pairs


@dataclass(frozen=True, eq=False)
class Candidates:
    """L: rows are A's nodes and columns are B's. A candidate's number is its position."""

    pattern: Pattern
    weights: Floats
    origin: Origin = field(default_factory=Origin)

    @classmethod
    def from_pairs(
        cls,
        shape: tuple[int, int],
        rows: Array,
        cols: Array,
        weights: Array | None = None,
        origin: Origin | None = None,
    ) -> "Candidates":
        """Pairs may come in any order. A repeat keeps its best weight; the default is 1."""
        return cls(*sort_pairs(shape, rows, cols, weights), origin or Origin())

    @classmethod
    def of_matching(cls, mate: Array, size_b: int, weights: Array | None = None) -> "Candidates":
        """`weights` has one for each node of A."""
        rows = np.flatnonzero(mate >= 0)
        weights = None if weights is None else weights[rows]
        return cls.from_pairs((len(mate), size_b), rows, mate[rows], weights)

    def __len__(self) -> int:
        return len(self.weights)

    def weights_of(self, rows: Array, cols: Array) -> Floats:
        """The weight of each pair; zero for one that is not a candidate."""
        found = self.pattern.find(rows, cols)
        weights = np.zeros(len(found))
        weights[found >= 0] = self.weights[found[found >= 0]]
        return weights

    def along(self, mate: Array) -> Floats:
        """For each node of A, the weight of its pair in a matching."""
        return self.weights_of(np.arange(len(mate)), mate)

    def above(self, least: float) -> Ids:
        """The heavier pairs as a matching, which probabilities above a half are."""
        pairs = self.pattern.subset(self.weights > least)
        mate = unmatched(pairs.shape[0])
        mate[pairs.rows] = pairs.cols
        return mate

    def subset(self, keep: Mask) -> "Candidates":
        return Candidates(self.pattern.subset(keep), self.weights[keep], self.origin)

    def places(self) -> Array:
        """Each candidate's place among those of its A node, the heaviest being 0."""
        indptr, places = self.pattern.indptr, np.empty(len(self), np.int32)
        # Rows of one length are sorted side by side, which is far quicker than one long sort.
        by_length = np.argsort(lengths := np.diff(indptr))
        found, firsts = np.unique(lengths[by_length], return_index=True)
        for length, rows in zip(found, np.split(by_length, firsts)[1:], strict=True):
            starts, steps = indptr[rows, None], np.arange(length)
            places[starts + np.argsort(-self.weights[starts + steps], kind="stable")] = steps
        return places
