"""One question of a review of groups: does this node belong to this group?"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...api.groups.members import Members
from ...model.arrays import Array
from ...model.networks import Networks
from ...workspace.groups.answers import fellows
from .members import described, title_of

NEIGHBOURS = 14


class Option(NamedTuple):
    other: int
    """A node of the group."""
    title: str
    chance: float
    shared: int
    """How many of the node's neighbours are neighbours of the group in another network."""


class Neighbour(NamedTuple):
    title: str
    way: str
    """An arrow, if the networks are directed."""
    is_own: bool
    networks: int
    """How many of the other networks join it to the group."""


class Question:
    """It keeps the result that it was asked of, so that an answer means what was shown."""

    def __init__(self, members: Members, networks: Networks, node: int, other: int | None) -> None:
        self.members, self.node = members, node
        (self.about,) = described(members, networks, np.array([node]))
        self._own = self._near(np.array([node]))
        chances = dict(zip(*(each.tolist() for each in members.runners_up(node)), strict=True))
        if members.group_of[node] >= 0:
            chances[node] = self.about.chance
        ranked = sorted(chances, key=lambda each: (each != node, -chances[each]))
        self.options = [
            Option(each, title_of(members, each), chances[each], len(self._own & self._of(each)))
            for each in ranked
            if len(self._others(each)) and self._is_open(networks, each)
        ]
        self.alone = max(1 - sum(chances.values()), 0)
        wanted = (each for each in self.options if other in (None, each.other))
        self.asked = next(wanted, self.options[0] if self.options else None)
        anchors = fellows(members, node, self.asked.other) if self.asked else np.zeros(0, int)
        self.anchors = described(members, networks, anchors)
        """The members that an answer is about."""

    @property
    def n_neighbours(self) -> int:
        return len(self._own)

    @property
    def n_networks(self) -> int:
        """The other networks that the group has members of."""
        homes = self.members.networks.network_of
        return len({*homes[self._others(self.asked.other)]}) if self.asked else 0

    def neighbours(self) -> list[Neighbour]:
        """Those that the node and the group share come first."""
        counts = self._of(self.asked.other) if self.asked else Counter()
        order = sorted(counts | self._own, key=lambda n: (n not in self._own, -counts[n], n))
        own = [each for each in order if each in self._own][: NEIGHBOURS - 4]
        shown = own + [each for each in order if each not in self._own][: NEIGHBOURS - len(own)]
        firsts = (int(self.members.of(group)[0]) for group, _ in shown)
        return [
            Neighbour(title_of(self.members, first), each[1], each in self._own, counts[each])
            for first, each in zip(firsts, shown, strict=True)
        ]

    def _is_open(self, networks: Networks, other: int) -> bool:
        """Not if an answer has ruled it out since the result was made."""
        return not networks.constraints.separates(
            self.node, fellows(self.members, self.node, other)
        )

    def _others(self, other: int) -> Array:
        nodes, homes = self.members.with_(other), self.members.networks.network_of
        return nodes[homes[nodes] != homes[self.node]]

    def _of(self, other: int) -> Counter[tuple[int, str]]:
        return self._near(self._others(other))

    def _near(self, nodes: Array) -> Counter[tuple[int, str]]:
        """The groups next to these nodes, and in how many networks."""
        networks, counts = self.members.networks, Counter[tuple[int, str]]()
        for home in np.unique(networks.network_of[nodes]):
            graph, places = networks.graphs[home], nodes - networks.offsets[home]
            groups, ends = self.members.group_of[networks.nodes_of(home)], graph.adjacency
            ways = {"→": (ends.rows, ends.cols), "←": (ends.cols, ends.rows)}
            for way, (near, far) in (ways if graph.directed else {"": ways["→"]}).items():
                found = np.unique(groups[far[np.isin(near, places)]])
                counts.update((int(group), way) for group in found[found >= 0])
        return counts
