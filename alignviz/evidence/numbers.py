"""Numbers: partners have nearly the same value, or the same place in their side's order."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Soft
from .column import Column, ColumnEvidence


class Numbers(ColumnEvidence):
    kind = "numbers"
    defaults = (0.0, -1.0, 0.0, 0.0, 0.0, 0.0)
    is_suspect = True

    @staticmethod
    def suits(column: Column) -> bool:
        return not column.is_text and column.values[0].ndim == 1

    def __init__(self, column: Column, graphs: tuple[Graph, Graph], team: Team) -> None:
        super().__init__(column, graphs, team)
        both = np.concatenate(column.values)
        # By its side's order, units need not agree. By the joint order, ranges need not.
        self._places = [
            [_quantiles(side, side) for side in column.values],
            [_quantiles(side, both) for side in column.values],
        ]

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        missing = self.missing(pairs)
        own, joint = (np.abs(a[pairs.rows] - b[pairs.cols]) for a, b in self._places)
        found = own - 1 / 3, np.log(0.05 + 3 * own), joint - 1 / 3, np.log(0.01 + 3 * joint)
        return *(each * ~missing for each in (*found, joint == 0)), missing


def _quantiles(values: Array, among: Array) -> Array:
    ordered = np.sort(among[np.isfinite(among)])
    ends = ordered.searchsorted(values) + ordered.searchsorted(values, "right")
    return ends / max(2 * len(ordered), 1)
