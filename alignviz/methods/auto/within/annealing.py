"""Simulated annealing over the candidates.

A move gives a node of A another of its candidates. That evicts the target's owner, which takes the
node's old partner if that pair is a candidate too. Each node in turn draws one of all its moves,
in proportion to exp(gain / temperature).
"""

from collections.abc import Callable

import numpy as np

from ....model.arrays import Array, Floats, Ids, Offsets, unmatched
from ....objective.reduced import Reduced
from ....runtime.jit import inline, int64, kernel

ENTRIES_BETWEEN_STOP_CHECKS = 20_000_000
NOISE_SIZE = 2**13


def anneal(
    reduced: Reduced, start: Ids, temperatures: Floats, rng: np.random.Generator,
    carry_on: Callable[[int], bool],
) -> Ids:  # fmt: skip
    """One sweep at each temperature. `carry_on` hears how many sweeps have just been made."""
    pattern, squares = reduced.pattern, reduced.squares
    chosen, holders = start.copy(), unmatched(pattern.shape[1])
    holders[pattern.cols[chosen[chosen >= 0]]] = np.flatnonzero(chosen >= 0)
    values, lengths = values_beside(reduced, chosen), np.diff(pattern.indptr)
    nodes = np.flatnonzero(lengths)
    stride = max(1, ENTRIES_BETWEEN_STOP_CHECKS // sweep_cost(reduced))
    for first in range(0, len(temperatures), stride):
        some = temperatures[first : first + stride]
        noise = rng.gumbel(size=NOISE_SIZE + lengths.max() + 2)
        _sweep(
            pattern.indptr, pattern.cols, squares.indptr, squares.partners, reduced.beta,
            nodes, some, noise, int(rng.integers(2**63)), chosen, holders, values,
        )  # fmt: skip
        if not carry_on(len(some)):
            break
    return chosen


def sweep_cost(reduced: Reduced) -> int:
    """The work of one sweep, in visits to a candidate."""
    return len(reduced.pattern) + len(reduced.squares) // 2 + 20 * reduced.pattern.shape[0]


def values_beside(reduced: Reduced, chosen: Ids) -> Floats:
    """What each candidate is worth next to the chosen ones: its gain, and β for each square."""
    values = reduced.gains.copy()
    _add_all(reduced.squares.indptr, reduced.squares.partners, chosen, reduced.beta, values)
    return values


@inline
def _add(indptr: Offsets, partners: Ids, candidate: int, amount: float, values: Floats) -> None:
    if candidate >= 0:
        for entry in range(np.uint64(indptr[candidate]), np.uint64(indptr[candidate + 1])):
            values[np.uint32(partners[entry])] += amount


@kernel
def _add_all(indptr: Offsets, partners: Ids, chosen: Ids, beta: float, values: Floats) -> None:
    for candidate in chosen:
        _add(indptr, partners, candidate, beta, values)


@inline
def _position(sorted_ids: Ids, low: int, high: int, wanted: int) -> int:
    size = high - low
    if size == 0:
        return -1
    while size > 1:
        half = size >> 1
        low += half * (sorted_ids[np.uint64(low + half)] <= wanted)
        size -= half
    return low if sorted_ids[low] == wanted else -1


@kernel
def _sweep(
    indptr: Offsets, cols: Ids, square_ptr: Offsets, partners: Ids, beta: float, order: Array,
    temperatures: Floats, noise: Floats, state: int, chosen: Ids, holders: Ids, values: Floats,
) -> None:  # fmt: skip
    for temperature in temperatures:
        # A swap of two neighbours keeps their edge, which neither's new value shows. Heat finds
        # such swaps by chance; without any, they must be looked for.
        slack = beta if temperature == 0 else 0.0
        for node in order:
            start, stop, own = indptr[node], indptr[node + 1], int64(chosen[node])
            state = state * 6364136223846793005 + 1442695040888963407
            draw = (state >> 40) & (NOISE_SIZE - 1)
            # The best of the scores plus Gumbel noise is a draw in proportion to exp(score / T).
            best, move, regained = temperature * noise[draw], -1, -1
            if own >= 0 and values[own] + temperature * noise[draw + 1] >= best:
                best, move = values[own] + temperature * noise[draw + 1], own
            shift = np.uint64(draw + 2 - start)
            for candidate in range(np.uint64(start), np.uint64(stop)):
                score = values[candidate] + temperature * noise[candidate + shift]
                # A swap that pays only through the rival is found on the rival's turn.
                if score + slack <= best or int64(candidate) == own:
                    continue
                rival, rejoin = holders[np.uint32(cols[candidate])], -1
                if rival >= 0:
                    score -= values[chosen[rival]]
                    if own >= 0:
                        # An edge between the two is in both values, and survives a swap.
                        row = square_ptr[own], square_ptr[own + 1]
                        shared = beta * (_position(partners, row[0], row[1], chosen[rival]) >= 0)
                        score += shared
                        rejoin = _position(cols, indptr[rival], indptr[rival + 1], cols[own])
                        if rejoin >= 0 and values[rejoin] + shared > 0:
                            score += values[rejoin] + shared
                        else:
                            rejoin = -1
                if score > best:
                    best, move, regained = score, int64(candidate), rejoin
            if move == own:
                continue

            rival = holders[cols[move]] if move >= 0 else -1
            if own >= 0:
                _add(square_ptr, partners, own, -beta, values)
                holders[cols[own]] = rival if regained >= 0 else -1
            if rival >= 0:
                _add(square_ptr, partners, chosen[rival], -beta, values)
                _add(square_ptr, partners, regained, beta, values)
                chosen[rival] = regained
            if move >= 0:
                _add(square_ptr, partners, move, beta, values)
                holders[cols[move]] = node
            chosen[node] = move
