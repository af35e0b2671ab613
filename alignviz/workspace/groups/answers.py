"""What people's answers on groups mean as edits, and which earlier ones give way to them."""

from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...api.groups.members import Members
from ...errors import InputError
from ...model.arrays import Array
from ...model.group_edits import Conflict, GroupEdit, GroupEditKind
from ...model.networks import Networks

Edits = tuple[GroupEdit, ...]


class Answer(NamedTuple):
    edits: Edits
    moved: tuple[int, ...] = ()
    """The nodes that it is about, which are the first to be released from earlier edits."""
    joined: tuple[int, ...] = ()
    """The group that they join, none of whose members they are to be kept from any longer."""


def edit(kind: GroupEditKind, *sets: Iterable[int] | Array) -> GroupEdit:
    return GroupEdit(kind, tuple(tuple(dict.fromkeys(map(int, each))) for each in sets))


def fellows(members: Members, node: int, other: int) -> Array:
    """Those who stand for the group of `other` in a question about `node`."""
    nodes, network_of = members.with_(other), members.networks.network_of
    foreign = nodes[network_of[nodes] != network_of[node]]
    if not len(foreign) and (members.networks.one_per_network or node in nodes):
        raise InputError("That is a node of the same network. Choose one of another network.")
    return members.anchors(foreign if len(foreign) else nodes)


def belongs(members: Members, node: int, other: int) -> Answer:
    pin = edit("pin", [node, *fellows(members, node, other)])
    return Answer((pin,), (node,), tuple(members.with_(other).tolist()))


def does_not_belong(members: Members, node: int, other: int) -> Answer:
    return Answer((edit("apart", [node], fellows(members, node, other)),), (node,))


def is_alone(node: int) -> Answer:
    return Answer((edit("alone", [node]),), (node,))


def is_right(members: Members, node: int) -> Answer:
    """The whole of its group."""
    if len(nodes := members.with_(node)) < 2:
        raise InputError("That node is in no group. Merge it with one first.")
    return Answer((edit("pin", nodes),))


def split(members: Members, leaving: Sequence[int]) -> Answer:
    """Those that leave a group form one of their own."""
    staying = np.setdiff1d(members.with_(leaving[0]), leaving) if leaving else ()
    if not len(staying):
        raise InputError("Tick the members that are to leave the group, but not all of them.")
    together = (edit("pin", leaving),) * (len(leaving) > 1)
    return Answer((edit("apart", leaving, staying), *together), tuple(leaving))


def merge(members: Members, node: int, other: int) -> Answer:
    if other in members.with_(node):
        raise InputError("Those are in one group already. Choose a node of another group.")
    own, others = members.with_(node), members.with_(other)
    pin = edit("pin", [*members.anchors(own), *members.anchors(others)])
    return Answer((pin,), tuple(own.tolist()), tuple(others.tolist()))


def overruling(networks: Networks, answer: Answer) -> tuple[Edits, list[int]]:
    """The edits with the answer added, and the nodes that were released from earlier ones."""
    earlier, released = _no_longer_apart(networks.edits, answer)
    for each in answer.edits:
        if not all(0 <= node < networks.n_nodes for node in each.nodes):
            raise InputError("That node belongs to networks that are no longer loaded.")
    _ = networks.with_edits(answer.edits).constraints
    named = {node for each in answer.edits for node in each.nodes}
    while True:
        try:
            _ = networks.with_edits(edits := (*earlier, *answer.edits)).constraints
            return tuple(dict.fromkeys(edits)), released
        except Conflict as conflict:
            # Two nodes meet through the answer, and the one that it is about leaves its old group.
            in_turn = sorted(conflict.nodes, key=lambda n: (n not in answer.moved, n in named))
            if conflict.place is None and not named.intersection(conflict.nodes):
                in_turn = [*answer.moved, *in_turn]
            elif conflict.place is None:
                in_turn.sort(key=lambda node: node in named)
            places = [at for at, each in enumerate(earlier) if each.kind == "pin"]
            if conflict.place is not None and conflict.place < len(earlier):
                places = [conflict.place]
            node = next(n for n in in_turn if any(n in earlier[at].nodes for at in places))
            rest = (e.without(node) if at in places else e for at, e in enumerate(earlier))
            earlier = [each for each in rest if each]
            released.append(node)


def _no_longer_apart(edits: Edits, answer: Answer) -> tuple[list[GroupEdit], list[int]]:
    kept, released = [], []
    for each in edits:
        rest: GroupEdit | None = each
        for own, others in permutations(each.sets) if each.kind == "apart" else ():
            for node in {*own} & {*answer.moved} if {*others} & {*answer.joined} else ():
                rest = rest and rest.without(node)
                released.append(node)
        kept += [rest] if rest else []
    return kept, released
