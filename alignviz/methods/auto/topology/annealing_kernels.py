"""Guided Metropolis moves.

An unplaced guest sits on one extra host, `nowhere`, which has no edges. `links` has a row of bits
for each host, with bit `other % width` set for each neighbour. When the rows are narrower than the
graph a set bit is only a hint, and is checked against the adjacency lists.
"""

from typing import cast

import numpy as np

from ....model.arrays import Array, Ids, Mask, Offsets
from ....runtime.jit import inline, kernel

_LOW_HALF = np.uint64(0xFFFFFFFF)
# Numba's own `int` keeps a narrow type, for which every callee would be compiled again.
_int = cast(type[int], np.int64)


@inline
def _scramble(state: np.uint64) -> np.uint64:
    """The output function of the SplitMix64 generator."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def _below(bits: np.uint64, limit: int) -> int:
    return _int(((bits & _LOW_HALF) * np.uint64(limit)) >> np.uint64(32))


@kernel
def _listed(indptr: Offsets, cols: Ids, row: int, col: int) -> bool:
    low, size = indptr[row], indptr[row + 1] - indptr[row]
    if size == 0:
        return False
    while size > 1:
        half = size >> 1
        low += half * (cols[low + half] <= col)
        size -= half
    return cols[low] == col


@kernel
def _linked(links: Array, mask: int, indptr: Offsets, cols: Ids, host: int, other: int) -> int:
    bit = np.uint64(other & mask)
    hint = _int(links[np.uint64(host), bit >> np.uint64(3)] >> (bit & np.uint64(7))) & 1
    if mask >= 0 and hint:
        return _int(_listed(indptr, cols, host, other))
    return hint


@kernel
def wander(
    guest_ptr: Offsets, guest_cols: Ids, host_ptr: Offsets, host_cols: Ids, links: Array, mask: int,
    pruned_ptr: Offsets, pruned_cols: Ids, open_hosts: Mask, movers: Ids,
    placement: Ids, owner: Ids, kept: Ids, crowd: Ids, anchor: Ids,
    thresholds: Array, temperature: float, crowding: float, loyalty: float, work: int, seed: int,
) -> None:  # fmt: skip
    """Try moves until about `work` entries have been visited.

    A move sends a guest next to the host of one of its neighbours, and whoever was there takes
    the old place. It earns 1 for each edge conserved and `loyalty` for each guest brought to its
    `anchor`, and pays `crowding` for each host edge covered. `kept` counts each guest's conserved
    edges, and `crowd` each host's occupied neighbours. `thresholds` holds 2¹² values of log(U).
    """
    state, nowhere = np.uint64(seed), len(open_hosts)
    turn = _below(_scramble(state), len(movers))
    while work > 0:
        work -= 8
        state += np.uint64(0x9E3779B97F4A7C15)
        bits = _scramble(state)
        turn = turn + 1 if turn + 1 < len(movers) else 0
        guest = _int(movers[turn])
        home, degree = _int(placement[guest]), guest_ptr[guest + 1] - guest_ptr[guest]
        luck = (bits * np.uint64(0xD1342543DE82EF95)) >> np.uint64(44)
        # One move in 16 is unguided, so that any host can be reached.
        beside = nowhere
        if degree and luck & np.uint64(15):
            beside = _int(placement[guest_cols[guest_ptr[guest] + _below(bits, degree)]])
        choices = host_ptr[beside + 1] - host_ptr[beside]
        if choices:
            target = _int(host_cols[host_ptr[beside] + _below(bits >> np.uint64(32), choices)])
        elif loyalty > 0 and anchor[guest] >= 0:
            target = _int(anchor[guest])
        else:
            target = _below(bits >> np.uint64(32), nowhere)
        if target == home or not open_hosts[target]:
            continue

        # What the edges at the two new places must add up to; most moves fail before a full count.
        rival = _int(owner[target])
        needed = temperature * thresholds[luck >> np.uint64(8)] + kept[guest] + 1e-6
        needed += loyalty * ((home == anchor[guest]) - (target == anchor[guest]))
        hope = 0
        if rival >= 0:
            needed += kept[rival] + loyalty * ((target == anchor[rival]) - (home == anchor[rival]))
            hope = min(guest_ptr[rival + 1] - guest_ptr[rival], host_ptr[home + 1] - host_ptr[home])
        elif crowding > 0:
            between = _linked(links, mask, host_ptr, host_cols, home, target)
            needed += crowding * (crowd[target] - crowd[home] - between)
        if min(degree, host_ptr[target + 1] - host_ptr[target]) + hope < needed:
            continue
        placement[guest] = target
        if rival >= 0:
            placement[rival] = home
        spare = degree + (guest_ptr[rival + 1] - guest_ptr[rival] if rival >= 0 else 0)
        spare -= _int(np.ceil(needed))
        for side in range(1 + (rival >= 0)):
            mover, host = (rival, home) if side else (guest, target)
            edge, end = guest_ptr[mover], guest_ptr[mover + 1]
            while edge < end and spare >= 0:
                other = _int(placement[np.uint32(guest_cols[np.uint64(edge)])])
                spare -= 1 - _linked(links, mask, host_ptr, host_cols, host, other)
                edge += 1
            work -= edge - guest_ptr[mover]
        refused = spare < 0 or (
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
            count = 0
            for edge in range(guest_ptr[mover], guest_ptr[mover + 1]):
                neighbour = guest_cols[edge]
                other = _int(placement[neighbour])
                now = _linked(links, mask, host_ptr, host_cols, new, other)
                count += now
                if other != old:
                    kept[neighbour] += now - _linked(links, mask, host_ptr, host_cols, old, other)
            kept[mover] = count
            work -= 2 * (guest_ptr[mover + 1] - guest_ptr[mover])
        if rival < 0 and crowding > 0:
            for edge in range(host_ptr[home], host_ptr[home + 1]):
                crowd[host_cols[edge]] -= 1
            for edge in range(host_ptr[target], host_ptr[target + 1]):
                crowd[host_cols[edge]] += 1
            work -= (
                host_ptr[home + 1] - host_ptr[home] + host_ptr[target + 1] - host_ptr[target]
            ) // 2
