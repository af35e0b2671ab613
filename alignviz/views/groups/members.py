"""Groups and their members as a page writes them."""

from typing import NamedTuple

import numpy as np

from ...api.groups.members import Members
from ...errors import InputError
from ...model.arrays import Array, Mask
from ...model.networks import Networks
from ..memo import memoised
from ..naming import Caption, are_found, caption, folded, node_called, titles

DOUBT = 0.1, 0.9


class Member(NamedTuple):
    node: int
    network: str
    caption: Caption
    chance: float
    is_pinned: bool


def caption_of(networks: Networks, node: int) -> Caption:
    home = networks.network_of[node]
    return caption(networks.graphs[home], node - networks.offsets[home])


def described(members: Members, networks: Networks, nodes: Array) -> list[Member]:
    """`networks` has the present edits, which the result may not yet reflect."""
    homes, chances, pinned = (
        networks.network_of,
        members.grouping.chances,
        networks.constraints.pinned,
    )
    return [
        Member(n, networks.names[homes[n]], caption_of(networks, n), chances[n], bool(pinned[n]))
        for n in map(int, nodes)
    ]


@memoised
def group_titles(members: Members) -> Array:
    """Each group's name, or the label of the member that it is named after."""
    graphs = members.networks.graphs
    names, labels = (np.concatenate([*map(of, graphs)]) for of in (lambda g: g.labels, titles))
    nodes, found = members.in_order[::-1], members.names.copy()
    nodes = nodes[names[nodes] == members.names[members.group_of[nodes]]]
    found[members.group_of[nodes]] = labels[nodes]
    return found


def title_of(members: Members, node: int) -> str:
    """Of the node's group, or of the node if it is alone."""
    networks, group = members.networks, members.group_of[node]
    if group < 0:
        return f"{caption_of(networks, node).title} of {networks.names[networks.network_of[node]]}"
    return group_titles(members)[group]


def found_by(members: Members, query: str) -> Mask:
    """The nodes that have all the words in their names, their labels or their group's name."""
    found = np.ones(len(members.group_of), bool)
    for word in folded(query).split():
        in_name = np.array([word in folded(name) for name in members.names] + [False])
        own = np.concatenate([are_found(graph, word) for graph in members.networks.graphs])
        found &= own | in_name[members.group_of]
    return found


def node_named(members: Members, text: str, network: str = "") -> int:
    """A node of the group with this name, or else the node with it."""
    networks, homes = members.networks, [network] if network else members.networks.names
    for group in () if network else np.flatnonzero(members.names == text.strip()):
        return int(members.of(group)[0])
    found, refusals = [], []
    for home in homes:
        number = networks.number(home)
        try:
            found.append(
                int(networks.offsets[number]) + node_called(networks.graphs[number], home, text)
            )
        except InputError as error:
            refusals.append(error)
    if len({*members.grouping.labels[found]}) > 1:
        raise InputError(f"{text!r} is a node of several networks. Choose the network too.")
    if not found:
        hints = (each for each in refusals if "Did you mean" in str(each) or network)
        raise next(hints, InputError(f"No group or node is called {text!r}. Check the name."))
    return found[0]


def in_doubt(members: Members) -> int:
    chances = members.questions[2]
    return int(np.count_nonzero((chances > DOUBT[0]) & (chances < DOUBT[1])))
