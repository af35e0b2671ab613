"""What an input says of its edges beyond which nodes they join."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Floats, Ids, Mask
from .pattern import Pattern


@dataclass(frozen=True, eq=False)
class EdgeTable:
    """A row for each edge as it was read. No source, target and type occur together twice."""

    sources: Ids
    targets: Ids
    weights: Floats | None = None
    """NaN where a weight is missing. None if every edge weighs 1."""
    types: Ids | None = None
    """Places in `type_names`."""
    type_names: tuple[str, ...] = ()
    directed: bool = False
    """As `--directed` says, or else as the input declares."""

    def __len__(self) -> int:
        return len(self.sources)

    def where(self, keep: Mask) -> "EdgeTable":
        columns = {name: getattr(self, name) for name in ("sources", "targets", "weights", "types")}
        return replace(self, **{x: each[keep] for x, each in columns.items() if each is not None})

    def weights_on(self, adjacency: Pattern, directed: bool) -> Floats | None:
        """The weight of each entry of `adjacency`.

        The types of one edge add up. Without direction, the heavier way round counts, so that an
        edge which is listed both ways is not doubled.
        """
        if self.weights is None:
            return None
        ways = [(self.sources, self.targets), (self.targets, self.sources)][: 2 - directed]
        heaviest = np.full(len(adjacency), -np.inf)
        for ends in ways:
            places = adjacency.find(*ends)
            sums = np.bincount(places, self.weights, len(adjacency))
            heaviest[places] = np.maximum(heaviest[places], sums[places])
        return heaviest


@dataclass(frozen=True, eq=False)
class CrossEdges:
    """Edges between the two networks, as between the halves of one brain."""

    a_to_b: EdgeTable
    """Sources are nodes of A, and targets are nodes of B."""
    b_to_a: EdgeTable

    def __len__(self) -> int:
        return len(self.a_to_b) + len(self.b_to_a)
