"""Evidence from an attribute that the nodes of both networks have."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.arrays import Array, Mask
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Evidence, Pairs, Soft

NEAREST = 10


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: tuple[Array, Array]
    """Of A's nodes and of B's, as in `Graph.attributes`."""
    holds_names: bool = False
    """Whether its heading says that it holds labels or synonyms."""

    @property
    def is_text(self) -> bool:
        return self.values[0].dtype == object

    @cached_property
    def items(self) -> list[list[str]]:
        """Each text cell's parts between bars, A's nodes first."""
        cells = np.concatenate(self.values)
        return [[item for part in cell.split("|") if (item := part.strip())] for cell in cells]

    @cached_property
    def present(self) -> list[Array]:
        return [
            side != "" if self.is_text else ~np.isnan(side.reshape(len(side), -1).sum(axis=1))
            for side in self.values
        ]


class ColumnEvidence(Evidence):
    nearest: list[Pairs]
    """For each node of either side, those of the other that are most alike in this column."""

    def __init__(self, column: Column, graphs: tuple[Graph, Graph], team: Team) -> None:
        self.name, self._present, self.nearest = column.name, column.present, []
        self.shape = graphs[0].n_nodes, graphs[1].n_nodes

    @staticmethod
    @abstractmethod
    def suits(column: Column) -> bool:
        """Whether the column holds this kind of value."""

    def propose(self, matching: Soft, count: int, team: Team) -> list[Pairs]:
        return self.nearest

    def missing(self, pairs: Pattern) -> Mask:
        """The pairs in which a node has no value."""
        return ~(self._present[0][pairs.rows] & self._present[1][pairs.cols])
