"""Categories: sets of one item. The two sides need not call them alike."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Soft
from .column import Column
from .sets import Sets


class Categories(Sets):
    kind = "categories"
    defaults = (*Sets.defaults, 0.0)
    _associations: sparse.csr_array | None = None

    @staticmethod
    def suits(column: Column) -> bool:
        return column.is_text and all(len(items) < 2 for items in column.items)

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        association = np.zeros(len(pairs))
        if self._associations is not None and len(pairs):
            own, other = (side.argmax(axis=1) for side in self.held)
            association = self._associations[own[pairs.rows], other[pairs.cols]]
        return *super().features(pairs, matching, team), association * ~self.missing(pairs)

    def after(self, matching: Soft, team: Team) -> Self:
        """Two categories go together as far as they are matched more often than by chance."""
        counts = (self.held[0].sign().T @ matching @ self.held[1].sign()).tocoo()
        by_chance = counts.sum(axis=1)[counts.row] * counts.sum(axis=0)[counts.col]
        by_chance = by_chance / (counts.sum() + 1e-9)
        # Less one pair and the noise of a count, or every pair would vouch for itself.
        excess = np.maximum(counts.data - 1 - by_chance - 2 * np.sqrt(by_chance), 0)
        counts.data = np.log1p(excess / (by_chance + 0.5))
        learned = copy(self)
        learned._associations = counts.tocsr()
        return learned
