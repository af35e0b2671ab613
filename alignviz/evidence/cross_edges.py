"""Cross edges: if i reaches l on the other side, then the partner of i reaches that of l."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.edges import CrossEdges
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .arcs import EITHER, IN, OUT, Arcs
from .base import FeaturesOf, Soft
from .edges import Edges


class Crossings(Edges):
    kind = name = "cross edges"
    defaults = (*Edges.defaults, 0.0)
    crosses = True

    @classmethod
    def between(
        cls, edges: CrossEdges, shape: tuple[int, int], directed: bool, weighted: bool, typed: bool
    ) -> "Crossings":
        out, into = (OUT, IN) if directed else (EITHER, EITHER)
        from_a, from_b = edges.a_to_b, edges.b_to_a
        return cls(
            Arcs.of(shape, [(from_a, False, out), (from_b, True, into)], weighted, typed),
            Arcs.of(shape[::-1], [(from_b, False, out), (from_a, True, into)], weighted, typed),
        )

    def given(self, matching: Soft, team: Team) -> FeaturesOf:
        """The last is the edge between the two themselves, which mirror partners often have."""
        of_edges, direct = super().given(matching, team), self.a.matrix(self.a.arrays.strengths)
        direct.sum_duplicates()

        def features(pairs: Pattern, team: Team) -> Sequence[Array]:
            between = direct[pairs.rows, pairs.cols] if len(pairs) else np.zeros(0)
            return (*of_edges(pairs, team), np.log1p(between))

        return features
