"""Vectors, such as embeddings from any model or positions in space: partners lie close."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ..model.arrays import Array
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Pairs, Soft
from .column import NEAREST, Column, ColumnEvidence
from .products import affordable, dense_products, nearest, unit_rows
from .standing import DEFAULTS, Standing

# Shorter vectors are compared by distance, and longer ones by angle.
MOST_COORDINATES = 8


class Vectors(ColumnEvidence):
    kind = "vectors"
    defaults = (*DEFAULTS, 0.0, 0.0)

    @staticmethod
    def suits(column: Column) -> bool:
        return column.values[0].ndim == 2

    def __init__(self, column: Column, graphs: tuple[Graph, Graph], team: Team) -> None:
        super().__init__(column, graphs, team)
        sides = list(zip(column.values, column.present, strict=True))
        self._by_angle = column.values[0].shape[1] > MOST_COORDINATES
        self.stands_alone, self.is_suspect = self._by_angle, not self._by_angle
        if self._by_angle:
            # Each side's mean says which species or language it is, not which node.
            a, b = (unit_rows(np.where(has[:, None], v - v[has].mean(0), 0)) for v, has in sides)
            self.nearest = nearest(a, b, NEAREST, team)
        else:
            known = np.concatenate([values[has] for values, has in sides])
            middle, spread = known.mean(0), np.sqrt(known.var(0).mean()) or 1
            a, b = (np.where(has[:, None], (v - middle) / spread, 0) for v, has in sides)
            has_a, has_b = column.present
            self.nearest = [_closest(a, b, has_a, has_b), _closest(b, a, has_b, has_a)[::-1]]
        self._sides = a, b
        self._standing = Standing.of_nearest(
            self.shape, self.nearest[0], lambda pairs: self._similarity(pairs, team), 0.01
        )

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        similarity, missing = self._similarity(pairs, team), self.missing(pairs)
        above, damped = self._standing.features(np.where(missing, -10, similarity))
        return above, damped * ~missing, similarity * ~missing, missing

    def _similarity(self, pairs: Pattern, team: Team) -> Array:
        a, b = self._sides
        if self._by_angle:
            return dense_products(a, b, pairs, team)
        return -np.log(np.linalg.norm(a[pairs.rows] - b[pairs.cols], axis=1) + 1e-3)


def _closest(points: Array, others: Array, has: Array, others_have: Array) -> Pairs:
    rows, cols = np.flatnonzero(has), np.flatnonzero(others_have)
    ranks = range(1, min(affordable(NEAREST, len(points)), len(cols)) + 1)
    _, found = KDTree(others[cols]).query(points[rows], [*ranks])
    return np.repeat(rows, len(ranks)), cols[found.ravel()]
