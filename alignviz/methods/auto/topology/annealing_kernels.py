"""Guided Metropolis moves.

An unplaced guest sits on one extra host, `nowhere`, which has no edges. `links` has a row of bits
for each host, with bit `other % width` set for each neighbour. When the rows are narrower than the
graph a set bit is only a hint, and is checked against the adjacency lists.
"""

from typing import Any, NamedTuple, cast

import numpy as np

from ....model.arrays import Array, Floats, Ids, Mask, Offsets
from ....objective.worth import link_worth
from ....runtime.jit import borrowing_kernel, inline, position

_LOW_HALF = np.uint64(0xFFFFFFFF)
# Numba's own `int` keeps a narrow type, for which every callee would be compiled again.
_int = cast(type[int], np.int64)


class Graphs(NamedTuple):
    guest_ptr: Offsets
    guest_cols: Ids
    host_ptr: Offsets
    host_cols: Ids
    links: Array
    mask: int
    pruned_ptr: Offsets
    pruned_cols: Ids
    open_hosts: Mask


class Weighing(NamedTuple):
    """For links with weights or directions. The host has one more entry, which is no link."""

    guest_weights: Floats
    host_weights: Floats
    takes_smaller: bool
    entries: Ids
    """The entry between each two hosts. Empty if that is too large, and then it is searched for."""
    guest_ceilings: Floats
    host_ceilings: Floats
    host_edges: Array
    """How many edges each entry stands for."""
    guest_neighbours: Ids
    """As `Graphs.guest_cols`, but each row has its heaviest link first."""
    host_neighbours: Ids
    guest_ranks: Array
    """Each guest's place, when those with the most at stake come first."""
    ranked_hosts: Array


class State(NamedTuple):
    placement: Ids
    owner: Ids
    kept: Array
    """The worth of each guest's conserved edges."""
    occupied_near: Ids
    """Each host's edges to occupied hosts."""


class Rules(NamedTuple):
    """A move earns the worth that it conserves, and these amounts beside."""

    temperature: float
    cover_cost: float
    """Paid for each edge of the host that has both ends occupied."""
    anchor: Ids
    anchor_bonus: float
    """Earned for each guest on its `anchor`."""


@inline
def _scramble(state: np.uint64) -> np.uint64:
    """The output function of the SplitMix64 generator."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def _below(bits: np.uint64, limit: int) -> int:
    return _int(((bits & _LOW_HALF) * np.uint64(limit)) >> np.uint64(32))


@borrowing_kernel
def _listed(indptr: Offsets, cols: Ids, row: int, col: int) -> bool:
    return position(indptr, cols, row, col) >= 0


@borrowing_kernel
def _linked(links: Array, mask: int, indptr: Offsets, cols: Ids, host: int, other: int) -> Any:
    bit = np.uint64(other & mask)
    hint = _int(links[np.uint64(host), bit >> np.uint64(3)] >> (bit & np.uint64(7))) & 1
    if mask >= 0 and hint:
        return _int(_listed(indptr, cols, host, other))
    return hint


@inline
def _entry(graphs: Graphs, weighing: Weighing, host: int, other: int) -> int:
    if len(weighing.entries):
        return _int(weighing.entries[np.uint64(host), np.uint64(other)])
    bit, found = np.uint64(other & graphs.mask), -1
    if (graphs.links[np.uint64(host), bit >> np.uint64(3)] >> (bit & np.uint64(7))) & 1:
        found = position(graphs.host_ptr, graphs.host_cols, host, other)
    return found if found >= 0 else len(graphs.host_cols)


@inline
def _worth(weighing: Weighing, edge: int, entry: int) -> float:
    return link_worth(
        weighing.guest_weights, edge, weighing.host_weights, entry, weighing.takes_smaller
    )


@inline
def _ceiling(weighing: Weighing, guest: int, host: int) -> float:
    return link_worth(
        weighing.guest_ceilings, guest, weighing.host_ceilings, host, weighing.takes_smaller
    )


@inline
def _early(bits: np.uint64, limit: int) -> int:
    """Like `_below`, but low numbers are likelier."""
    low = bits & _LOW_HALF
    return _below((low * low) >> np.uint64(32), limit)


@inline
def _by_weight(
    graphs: Graphs, weighing: Weighing, placement: Ids, guest: int, bits: np.uint64, guided: bool
) -> int:
    """A target along heavy links of both graphs, or else one with about as much at stake."""
    first, last = graphs.guest_ptr[guest], graphs.guest_ptr[guest + 1]
    if guided and first < last:
        beside = placement[weighing.guest_neighbours[first + _early(bits, last - first)]]
        first, last = graphs.host_ptr[beside], graphs.host_ptr[beside + 1]
        if first < last:
            return _int(
                weighing.host_neighbours[first + _early(bits >> np.uint64(32), last - first)]
            )
    near = min(3 * weighing.guest_ranks[guest] + 12, len(weighing.ranked_hosts))
    return _int(weighing.ranked_hosts[_below(bits >> np.uint64(32), near)])


@borrowing_kernel
def try_moves(
    graphs: Graphs, weighing: Weighing | None, movers: Ids, chain: State, rules: Rules,
    thresholds: Array, work: int, seed: int,
) -> None:  # fmt: skip
    """Try moves until about `work` entries have been visited.

    A move sends a guest next to the host of one of its neighbours, and whoever was there takes
    the old place. `thresholds` holds 2¹² values of log(U).
    """
    guest_ptr, guest_cols, host_ptr, host_cols, links, mask = graphs[:6]
    pruned_ptr, pruned_cols, open_hosts = graphs[6:]
    placement, owner, kept, occupied_near = chain
    temperature, cover_cost, anchor, anchor_bonus = rules
    state, nowhere = np.uint64(seed), len(open_hosts)
    turn = _below(_scramble(state), len(movers))
    while work > 0:
        work -= 8
        state += np.uint64(0x9E3779B97F4A7C15)
        bits = _scramble(state)
        turn = turn + 1 if turn + 1 < len(movers) else 0
        guest = _int(movers[turn])
        home, degree = _int(placement[guest]), guest_ptr[guest + 1] - guest_ptr[guest]
        more_bits = (bits * np.uint64(0xD1342543DE82EF95)) >> np.uint64(44)
        # One move in 16 is unguided, so that any host can be reached.
        beside = nowhere
        if degree and more_bits & np.uint64(15):
            beside = _int(placement[guest_cols[guest_ptr[guest] + _below(bits, degree)]])
        choices = host_ptr[beside + 1] - host_ptr[beside]
        if choices:
            target = _int(host_cols[host_ptr[beside] + _below(bits >> np.uint64(32), choices)])
        elif anchor_bonus > 0 and anchor[guest] >= 0:
            target = _int(anchor[guest])
        else:
            target = _below(bits >> np.uint64(32), nowhere)
        if weighing is not None:
            # Half of the moves follow the weights, and a quarter of those are unguided.
            kind = _int(more_bits >> np.uint64(4)) & 7
            if kind < 4:
                target = _by_weight(graphs, weighing, placement, guest, bits, kind > 0)
        if target == home or not open_hosts[target]:
            continue

        # What the edges at the two new places must add up to; most moves fail before a full count.
        rival = _int(owner[target])
        needed = temperature * thresholds[more_bits >> np.uint64(8)] + kept[guest] + 1e-6
        needed += anchor_bonus * ((home == anchor[guest]) - (target == anchor[guest]))
        if rival >= 0:
            anchored = (target == anchor[rival]) - (home == anchor[rival])
            needed += kept[rival] + anchor_bonus * anchored
        elif cover_cost > 0:
            if weighing is None:
                between = _linked(links, mask, host_ptr, host_cols, home, target)
            else:
                between = weighing.host_edges[_entry(graphs, weighing, home, target)]
            needed += cover_cost * (occupied_near[target] - occupied_near[home] - between)
        rival_degree = guest_ptr[rival + 1] - guest_ptr[rival] if rival >= 0 else 0
        if weighing is None:
            most = min(degree, host_ptr[target + 1] - host_ptr[target])
            if most + min(rival_degree, host_ptr[home + 1] - host_ptr[home]) < needed:
                continue
        else:
            rival_most = 0.0
            if rival >= 0:
                rival_most = _ceiling(weighing, rival, home)
                # A link between the two is counted at both ends, before and after it turns round.
                onto = _entry(graphs, weighing, home, target)
                edge = (
                    position(guest_ptr, guest_cols, guest, rival) if onto < len(host_cols) else -1
                )
                if edge >= 0:
                    turned = _worth(weighing, edge, _entry(graphs, weighing, target, home))
                    needed += turned - _worth(weighing, edge, onto)
            if _ceiling(weighing, guest, target) + rival_most < needed:
                continue
        placement[guest] = target
        if rival >= 0:
            placement[rival] = home
        if weighing is None:
            spare = degree + rival_degree - _int(np.ceil(needed))
            for side in range(1 + (rival >= 0)):
                mover, host = (rival, home) if side else (guest, target)
                edge, end = guest_ptr[mover], guest_ptr[mover + 1]
                while edge < end and spare >= 0:
                    other = _int(placement[np.uint32(guest_cols[np.uint64(edge)])])
                    spare -= 1 - _linked(links, mask, host_ptr, host_cols, host, other)
                    edge += 1
                work -= edge - guest_ptr[mover]
            falls_short = spare < 0
        else:
            gained = 0.0
            for side in range(1 + (rival >= 0)):
                if side and gained + rival_most < needed:
                    break
                mover, host = (rival, home) if side else (guest, target)
                for edge in range(guest_ptr[mover], guest_ptr[mover + 1]):
                    other = _int(placement[np.uint32(guest_cols[np.uint64(edge)])])
                    gained += _worth(weighing, edge, _entry(graphs, weighing, host, other))
                work -= guest_ptr[mover + 1] - guest_ptr[mover]
            falls_short = gained < needed
        refused = falls_short or (
            len(pruned_cols) > 0
            and (
                _listed(pruned_ptr, pruned_cols, guest, target)
                or (rival >= 0 and _listed(pruned_ptr, pruned_cols, rival, home))
            )
        )
        if refused:
            placement[guest] = home
            if rival >= 0:
                placement[rival] = target
            continue

        owner[target], owner[home] = guest, rival
        for side in range(1 + (rival >= 0)):
            mover, old, new = (rival, target, home) if side else (guest, home, target)
            kept[mover] = 0
            for edge in range(guest_ptr[mover], guest_ptr[mover + 1]):
                neighbour = guest_cols[edge]
                other = _int(placement[neighbour])
                if weighing is None:
                    now = _linked(links, mask, host_ptr, host_cols, new, other)
                    before = _linked(links, mask, host_ptr, host_cols, old, other)
                else:
                    now = _worth(weighing, edge, _entry(graphs, weighing, new, other))
                    before = _worth(weighing, edge, _entry(graphs, weighing, old, other))
                kept[mover] += now
                if other != old:
                    kept[neighbour] += now - before
            work -= 2 * (guest_ptr[mover + 1] - guest_ptr[mover])
        if rival < 0 and cover_cost > 0:
            for edge in range(host_ptr[home], host_ptr[home + 1]):
                occupied_near[host_cols[edge]] -= (
                    1 if weighing is None else weighing.host_edges[edge]
                )
            for edge in range(host_ptr[target], host_ptr[target + 1]):
                occupied_near[host_cols[edge]] += (
                    1 if weighing is None else weighing.host_edges[edge]
                )
            work -= (
                host_ptr[home + 1] - host_ptr[home] + host_ptr[target + 1] - host_ptr[target]
            ) // 2
