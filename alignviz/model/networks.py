"""Several networks that are to be grouped, and what was found."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from .arrays import Array, Floats, Ids, Offsets, offsets_of, owners_of
from .candidates import Candidates
from .edges import CrossEdges
from .edits import Edit
from .graph import Graph
from .group_edits import GroupConstraints, GroupEdit, resolve_group_edits
from .origin import Origin
from .solution import Solution

Two = tuple[int, int]
"""Two networks by number, the earlier first."""


@dataclass(frozen=True, eq=False)
class Networks:
    """The nodes of all are numbered in one run, so a further network changes no number."""

    names: tuple[str, ...]
    graphs: tuple[Graph, ...]
    candidates: Mapping[Two, Candidates] = field(default_factory=dict)
    cross_edges: Mapping[Two, CrossEdges] = field(default_factory=dict)
    one_per_network: bool = False
    edits: tuple[GroupEdit, ...] = ()
    truth: Ids | None = None
    """Each node's true group, or -1."""
    other_inputs: tuple[tuple[str, Origin], ...] = ()
    """Where all but the networks came from, each with its keyword in `alignviz.group`."""

    def __len__(self) -> int:
        return len(self.graphs)

    @cached_property
    def offsets(self) -> Offsets:
        return offsets_of(np.array([graph.n_nodes for graph in self.graphs]))

    @cached_property
    def network_of(self) -> Ids:
        return owners_of(self.offsets)

    @cached_property
    def node_names(self) -> Array:
        return np.concatenate([graph.names for graph in self.graphs])

    @property
    def n_nodes(self) -> int:
        return int(self.offsets[-1])

    @property
    def origins(self) -> list[Origin]:
        return [graph.origin for graph in self.graphs] + [each for _, each in self.other_inputs]

    @cached_property
    def constraints(self) -> GroupConstraints:
        """Raises `Conflict` if the edits cannot all hold."""
        return resolve_group_edits(self.edits, self.network_of, self.one_per_network, self.describe)

    def with_edits(self, edits: tuple[GroupEdit, ...]) -> "Networks":
        return replace(self, edits=edits)

    def nodes_of(self, network: int) -> slice:
        return slice(int(self.offsets[network]), int(self.offsets[network + 1]))

    def number(self, network: Hashable) -> int:
        if str(network) not in self.names:
            raise InputError(
                f"There is no network called {str(network)!r}. Choose {', '.join(self.names)}."
            )
        return self.names.index(str(network))

    def locate(self, network: Hashable, node: Hashable) -> int:
        number = self.number(network)
        (place,) = self.graphs[number].locate([node])
        if place < 0:
            raise InputError(f"{node!r} is not a node of {network}. Correct the name.")
        return int(self.offsets[number] + place)

    def describe(self, node: int) -> str:
        return f"{self.node_names[node]} of {self.names[self.network_of[node]]}"


@dataclass(frozen=True, eq=False)
class PairRun:
    """What `infer` made of two networks, with a best guess for every node."""

    edits: tuple[Edit, ...]
    solution: Solution
    is_whole: bool = True
    """False if it was cut short, so that it must be run again."""


@dataclass(frozen=True, eq=False)
class Grouping:
    labels: Ids
    """Each node's group. A node that stays alone has one to itself."""
    chances: Floats
    """For each node that is not alone: its probability of belonging to its group."""
    alternatives: Candidates
    """For each node, the other groups that it might be in, each named by one of its nodes."""
    hanging: Floats
    """For each node: the chance that its group is wrong only by a choice among rivals."""
    runs: Mapping[Two, PairRun]
    notices: tuple[str, ...] = ()
