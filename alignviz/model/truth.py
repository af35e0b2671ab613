"""The right answers. They are for measuring only: no method reads them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, Ids, Mask, unmatched
from .pattern import Pattern, pattern_of


@dataclass(frozen=True, eq=False)
class Truth:
    """A node may have several right partners."""

    pairs: Pattern

    @classmethod
    def of_matching(cls, mate: Ids, size_b: int) -> "Truth":
        rows = np.flatnonzero(mate >= 0)
        return cls(pattern_of((len(mate), size_b), rows, mate[rows]))

    def __len__(self) -> int:
        return len(self.pairs)

    @cached_property
    def known(self) -> Mask:
        """The nodes of A that have a right partner."""
        return np.diff(self.pairs.indptr) > 0

    @cached_property
    def mate(self) -> Ids:
        """The first right partner of each node of A, or -1."""
        mate = unmatched(self.pairs.shape[0])
        mate[self.known] = self.pairs.cols[self.pairs.indptr[:-1][self.known]]
        return mate

    def holds(self, rows: Array, cols: Array) -> Mask:
        """Which of these pairs are right."""
        return self.pairs.find(rows, cols) >= 0

    def contradicts(self, rows: Array, cols: Array) -> Mask:
        """Which of these pairs are wrong, since one of the two nodes has another partner."""
        is_known = self.known[rows] | np.isin(cols, self.pairs.cols)
        return is_known & ~self.holds(rows, cols)
