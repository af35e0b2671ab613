"""Who is in which group, what the groups are called, and whom to ask about."""

from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from ...model.arrays import Array, Floats, Ids, offsets_of, unmatched
from ...model.networks import Grouping, Networks

SURE = 0.9


class Members:
    """Groups are numbered in the order of their first nodes."""

    def __init__(self, networks: Networks, grouping: Grouping) -> None:
        self.networks, self.grouping = networks, grouping
        labels = grouping.labels
        nodes = np.flatnonzero(np.bincount(labels)[labels] > 1)
        self.group_of: Ids = unmatched(len(labels))
        """For each node, or -1."""
        self.group_of[nodes] = pd.factorize(labels[nodes])[0]
        self.in_order = nodes[np.argsort(self.group_of[nodes], kind="stable")]
        self.sizes = np.zeros((self.group_of.max() + 1, len(networks)), np.int32)
        """For each group and network."""
        np.add.at(self.sizes, (self.group_of[nodes], networks.network_of[nodes]), 1)
        self._starts = offsets_of(self.sizes.sum(axis=1))

    def of(self, group: int | np.integer) -> Array:
        return self.in_order[self._starts[group] : self._starts[group + 1]]

    def with_(self, node: int) -> Array:
        """The members of the node's group, or itself if it is alone."""
        return np.array([node]) if self.group_of[node] < 0 else self.of(self.group_of[node])

    def anchors(self, nodes: Array) -> Array:
        """Those that stand for their group in an answer: the sure ones, or else the surest."""
        chances = self.grouping.chances[nodes]
        return nodes[chances >= SURE] if chances.max() >= SURE else nodes[[chances.argmax()]]

    @cached_property
    def lowest(self) -> Floats:
        """For each group, the probability of its least likely member."""
        return np.minimum.reduceat(self.grouping.chances[self.in_order], self._starts[:-1])

    @cached_property
    def names(self) -> Array:
        labels = np.concatenate([graph.labels for graph in self.networks.graphs])
        given = {
            int(self.group_of[nodes[0]]): name
            for edit in self.networks.edits
            for nodes, name in zip(edit.sets, edit.names, strict=False)
            if name and self.group_of[nodes[0]] >= 0
        }
        names, taken = np.empty(len(self.sizes), object), set()
        for group in sorted(range(len(names)), key=lambda group: group not in given):
            name = stem = given.get(group) or Counter(labels[self.of(group)]).most_common(1)[0][0]
            count = 1
            while name in taken:
                name = f"{stem} ({(count := count + 1)})"
            names[group] = name
            taken.add(name)
        return names

    def names_by(self, nodes: Array) -> list[str]:
        """Of the groups of these nodes. A node that is alone gives its own."""
        groups, own = self.group_of[nodes], self.networks.node_names[nodes]
        return [str(n) if g < 0 else self.names[g] for g, n in zip(groups, own, strict=True)]

    def describe(self, nodes: Array) -> pd.DataFrame:
        homes = np.array(self.networks.names, object)[self.networks.network_of[nodes]]
        return pd.DataFrame(
            {"network": homes, "node": self.networks.node_names[nodes]}, None, None, object
        )

    def runners_up(self, node: int) -> tuple[Ids, Floats]:
        """A node of each other group that it might be in, with the probability."""
        others = self.grouping.alternatives
        places = np.arange(*others.pattern.indptr[node : node + 2])
        places = places[np.argsort(-others.weights[places], kind="stable")]
        return others.pattern.cols[places], others.weights[places]

    @cached_property
    def questions(self) -> tuple[Array, Ids, Floats]:
        """Nodes, a node of the group to ask about for each, and the probability of a yes."""
        grouping, constraints = self.grouping, self.networks.constraints
        best = grouping.alternatives.subset(grouping.alternatives.places() == 0)
        others, chances = unmatched(len(self.group_of)), np.zeros(len(self.group_of))
        others[best.pattern.rows], chances[best.pattern.rows] = best.pattern.cols, best.weights
        others[self.in_order], chances[self.in_order] = (
            self.in_order,
            grouping.chances[self.in_order],
        )
        # An answer on an open choice settles many more, and any answer teaches its neighbours.
        degrees = np.concatenate([graph.undirected().degrees for graph in self.networks.graphs])
        worth = (np.minimum(chances, 1 - chances) + grouping.hanging) * np.log(2 + degrees)
        nodes = np.flatnonzero((others >= 0) & ~constraints.pinned & ~constraints.alone)
        nodes = nodes[np.argsort(-worth[nodes], kind="stable")]
        return nodes, others[nodes], chances[nodes]
