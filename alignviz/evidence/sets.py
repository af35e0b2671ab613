"""Sets (`x|y`): partners hold the same items, and so do their neighbours."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Soft
from .column import NEAREST, Column, ColumnEvidence
from .products import dense_products, nearest, sparse_products, unit_rows
from .standing import DEFAULTS, Standing
from .surroundings import random_codes, spreading


class Sets(ColumnEvidence):
    kind = "sets"
    defaults: tuple[float, ...] = (*DEFAULTS, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    @staticmethod
    def suits(column: Column) -> bool:
        return column.is_text

    @staticmethod
    def amounts(items: list[str]) -> Iterator[tuple[str, float]]:
        """How much of each item one node holds."""
        return ((item, 1.0) for item in dict.fromkeys(items))

    def __init__(self, column: Column, graphs: tuple[Graph, Graph], team: Team) -> None:
        super().__init__(column, graphs, team)
        held = self._weighted_by_rarity(column)
        self.held = held[: self.shape[0]], held[self.shape[0] :]
        self._units = [unit_rows(side) for side in self.held]
        codes = random_codes(held.shape[1], max(self.shape))
        if len(codes) <= codes.shape[1]:
            codes = np.eye(len(codes), dtype=np.float32)
        steps = [spreading(graph) for graph in graphs]
        near = [step @ (side @ codes) for step, side in zip(steps, self._units, strict=True)]
        far = [step @ side for step, side in zip(steps, near, strict=True)]
        self._around = [[unit_rows(side) for side in sides] for sides in (near, far)]

        alike = nearest(self._units[0], self._units[1], NEAREST, team)
        around_a, around_b = (np.hstack(sides) for sides in zip(*self._around, strict=True))
        self.nearest = alike + nearest(around_a, around_b, NEAREST, team)
        self._standing = Standing.of_nearest(
            self.shape, alike[0], lambda pairs: self._cosines(pairs, team), least_spread=0.05
        )

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        cosines, missing = self._cosines(pairs, team), self.missing(pairs)
        common = sparse_products(*self.held, pairs, team, overlap=True)
        total = self.held[0].sum(axis=1)[pairs.rows] + self.held[1].sum(axis=1)[pairs.cols]
        share = common / (total - common + 1e-9)
        around = (dense_products(left, right, pairs, team) for left, right in self._around)
        return (
            *self._standing.features(cosines),
            cosines,
            share,
            (share > 0.999) * np.log1p(common),
            np.log1p(np.maximum(total - 2 * common, 0)) * ~missing,
            *(-np.log(1.02 - cosine) for cosine in around),
            missing,
        )

    def _cosines(self, pairs: Pattern, team: Team) -> Array:
        return sparse_products(self._units[0], self._units[1], pairs, team)

    def _weighted_by_rarity(self, column: Column) -> sparse.csr_array:
        numbers: dict[str, int] = {}
        rows, cols, amounts = [], [], []
        for row, items in enumerate(column.items):
            for item, amount in self.amounts(items):
                rows.append(row)
                cols.append(numbers.setdefault(item.casefold(), len(numbers)))
                amounts.append(amount)
        shape = sum(self.shape), max(len(numbers), 1)
        held = sparse.csr_array((amounts, (rows, cols)), shape, dtype=np.float32)
        held.data *= 0.1 + np.log(shape[0] / np.bincount(held.indices)[held.indices])
        return held
