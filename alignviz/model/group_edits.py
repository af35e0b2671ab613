"""People's answers on groups, and what they come to. Nodes go by their numbers in `Networks`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from .arrays import Array, Ids, Mask

GroupEditKind = Literal["pin", "apart", "alone"]


@dataclass(frozen=True)
class GroupEdit:
    """Nodes of different `sets` never share a group.

    - `pin`: those of one set always do.
    - `apart`: nothing is said of those of one set.
    - `alone`: none of the nodes is in any group.
    """

    kind: GroupEditKind
    sets: tuple[tuple[int, ...], ...]
    names: tuple[str, ...] = ()
    """For each set, if it came from a table that names its groups."""
    author: str = ""
    time: str = field(default="", compare=False)
    """In ISO 8601."""

    @property
    def nodes(self) -> list[int]:
        return [node for each in self.sets for node in each]

    def signed(self, author: str) -> "GroupEdit":
        return replace(self, author=author, time=datetime.now(UTC).isoformat(timespec="seconds"))

    def without(self, node: int) -> "GroupEdit | None":
        """None if nothing is left to say."""
        sets = tuple(filter(None, (tuple(n for n in each if n != node) for each in self.sets)))
        says = len(sets) if self.kind == "apart" else sum(map(len, sets)) + (self.kind == "alone")
        kept = (name for name, each in zip(self.names, self.sets, strict=False) if each != (node,))
        return replace(self, sets=sets, names=tuple(kept)) if says > 1 else None

    def describe(self, name: Callable[[int], str]) -> str:
        def some(nodes: Sequence[int]) -> str:
            return name(nodes[0]) + f" and {len(nodes) - 1:,} more" * (len(nodes) > 1)

        first, *others = self.sets
        if self.kind == "alone":
            return f"Leave {some(first)} alone"
        if self.kind == "apart":
            return f"Keep {some(first)} apart from {some(others[0])}"
        if others or len(first) < 2:
            return f"Pin {len(self.sets):,} groups"
        if self.names and self.names[0]:
            return f"Pin the group {self.names[0]}"
        return f"Pin {name(first[0])} with {some(first[1:])}"


class Conflict(InputError):
    """Two `nodes` are pinned together against the edit at `place`, or else against the rule of
    one node for each network."""

    def __init__(self, message: str, nodes: tuple[int, int], place: int | None = None) -> None:
        super().__init__(message)
        self.nodes, self.place = nodes, place


@dataclass(frozen=True, eq=False)
class GroupConstraints:
    pins: Ids
    """A label for each node, which it shares with those that are pinned to it."""
    alone: Mask
    in_sets: sparse.csr_array
    """A row for each node, and a column for each set that is to stay apart from others."""
    in_edits: sparse.csr_array
    """The same with a column for each edit."""

    @property
    def pinned(self) -> Mask:
        return np.bincount(self.pins)[self.pins] > 1

    def separates(self, node: int, others: Array) -> bool:
        """Whether the node may not share a group with all of these."""
        left, right = (
            sparse.csr_array(np.isin(self.pins, self.pins[each])[:, None].astype(float))
            for each in ([node], others)
        )
        return bool(self.forbid(left, right, *np.zeros((2, 1), int))[0])

    def forbid(
        self, left: sparse.csr_array, right: sparse.csr_array, rows: Array, cols: Array
    ) -> Mask:
        """Whether each of `rows` may not join its one of `cols`. They number the columns of `left`
        and `right`, which say which nodes are in which group."""
        if not self.in_sets.nnz:
            return np.zeros(len(rows), bool)
        edits, sets = (
            ((left.T @ held).tocsr().sign()[rows] * (right.T @ held).tocsr().sign()[cols]).sum(1)
            for held in (self.in_edits, self.in_sets)
        )
        return np.asarray(edits > sets)


def resolve_group_edits(
    edits: Sequence[GroupEdit], network_of: Ids, one_per_network: bool, name: Callable[[int], str]
) -> GroupConstraints:
    size = len(network_of)
    pinned = [(s[0], n) for edit in edits if edit.kind == "pin" for s in edit.sets for n in s]
    pins = connected_components(_marks(pinned, (size, size)), directed=False)[1]
    alone, in_sets, in_edits = np.zeros(size, bool), [], []
    sizes, count = np.bincount(pins), 0
    for place, edit in enumerate(edits):
        if edit.kind == "alone":
            alone[edit.nodes] = True
            for node in (each for each in edit.nodes if sizes[pins[each]] > 1):
                message = f"{name(node)} is both pinned and left alone. Remove one of the two."
                raise Conflict(message, (node, node), place)
        elif len(edit.sets) > 1:
            _require_apart(edit, place, pins, name)
            in_sets += [(node, n) for n, each in enumerate(edit.sets, count) for node in each]
            in_edits += [(node, place) for node in edit.nodes]
            count += len(edit.sets)
    if one_per_network:
        _require_one_per_network(pins, network_of, name)
    sets, in_edits_ = _marks(in_sets, (size, count)), _marks(in_edits, (size, len(edits)))
    return GroupConstraints(pins, alone, sets, in_edits_)


def _marks(pairs: list[tuple[int, int]], shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(pairs)), np.array(pairs, int).reshape(-1, 2).T), shape)


def _require_apart(edit: GroupEdit, place: int, pins: Ids, name: Callable[[int], str]) -> None:
    seen: dict[int, tuple[int, int]] = {}
    for number, nodes in enumerate(edit.sets):
        for node in nodes:
            other, its_set = seen.setdefault(int(pins[node]), (node, number))
            if its_set != number:
                raise Conflict(
                    f"{name(other)} and {name(node)} are both pinned together and kept apart. "
                    "Remove one of the two.",
                    (other, node), place,
                )  # fmt: skip


def _require_one_per_network(pins: Ids, network_of: Ids, name: Callable[[int], str]) -> None:
    order = np.argsort(pins, kind="stable")
    same = (np.diff(pins[order]) == 0) & (np.diff(network_of[order]) == 0)
    for at in np.flatnonzero(same)[:1]:
        first, second = order[at : at + 2].tolist()
        raise Conflict(
            f"{name(first)} and {name(second)} would be pinned to one group, and "
            "--one-per-network allows it one node of each network. Take one of them out.",
            (first, second),
        )
