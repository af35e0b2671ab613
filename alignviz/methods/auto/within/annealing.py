"""Simulated annealing over the candidates.

A move gives a node of A another of its candidates. That evicts the target's owner, which takes the
node's old partner if that pair is a candidate too. Each node in turn draws one of all its moves,
in proportion to exp(gain / temperature).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....model.arrays import Array, Floats, Ids, Offsets, unmatched
from ....objective.reduced import Reduced
from ....runtime.jit import borrowing_kernel, inline, int64, position, scaled

ENTRIES_BETWEEN_STOP_CHECKS = 20_000_000
NOISE_SIZE = 2**13


class SquareTerms(NamedTuple):
    """The quadratic part of the objective, as kernels take it."""

    indptr: Offsets
    partners: Ids
    worths: Floats | None
    beta: float

    @classmethod
    def of(cls, reduced: Reduced) -> "SquareTerms":
        squares = reduced.squares
        return cls(squares.indptr, squares.partners, squares.worths, reduced.beta)


def anneal(
    reduced: Reduced, start: Ids, temperatures: Floats, rng: np.random.Generator,
    carry_on: Callable[[int], bool],
) -> Ids:  # fmt: skip
    """One sweep at each temperature. `carry_on` hears how many sweeps have just been made."""
    pattern, terms = reduced.pattern, SquareTerms.of(reduced)
    best_square = terms.beta * (1.0 if terms.worths is None else terms.worths.max(initial=0))
    chosen, holders = start.copy(), unmatched(pattern.shape[1])
    holders[pattern.cols[chosen[chosen >= 0]]] = np.flatnonzero(chosen >= 0)
    values, lengths = values_beside(reduced, chosen), np.diff(pattern.indptr)
    nodes = np.flatnonzero(lengths)
    stride = max(1, ENTRIES_BETWEEN_STOP_CHECKS // sweep_cost(reduced))
    for first in range(0, len(temperatures), stride):
        some = temperatures[first : first + stride]
        noise = rng.gumbel(size=NOISE_SIZE + lengths.max() + 2)
        _sweep(
            pattern.indptr, pattern.cols, terms, best_square,
            nodes, some, noise, int(rng.integers(2**63)), chosen, holders, values,
        )  # fmt: skip
        if not carry_on(len(some)):
            break
    return chosen


def sweep_cost(reduced: Reduced) -> int:
    """The work of one sweep, in visits to a candidate."""
    return len(reduced.pattern) + len(reduced.squares) // 2 + 20 * reduced.pattern.shape[0]


def values_beside(reduced: Reduced, chosen: Ids) -> Floats:
    """What each candidate is worth next to the chosen ones: its gain, and that of its squares."""
    values = reduced.gains.copy()
    _add_all(SquareTerms.of(reduced), chosen, values)
    return values


@inline
def _add(terms: SquareTerms, candidate: int, sign: float, values: Floats) -> None:
    if candidate >= 0:
        amount, indptr = sign * terms.beta, terms.indptr
        for entry in range(np.uint64(indptr[candidate]), np.uint64(indptr[candidate + 1])):
            values[np.uint32(terms.partners[entry])] += scaled(amount, terms.worths, entry)


@borrowing_kernel
def _add_all(terms: SquareTerms, chosen: Ids, values: Floats) -> None:
    for candidate in chosen:
        _add(terms, candidate, 1.0, values)


@borrowing_kernel
def _sweep(
    indptr: Offsets, cols: Ids, terms: SquareTerms, best_square: float, order: Array,
    temperatures: Floats, noise: Floats, state: int, chosen: Ids, holders: Ids, values: Floats,
) -> None:  # fmt: skip
    square_ptr, partners, worths, beta = terms
    for temperature in temperatures:
        # A swap of two neighbours keeps their edge, which neither's new value shows. Heat finds
        # such swaps by chance; without any, they must be looked for.
        slack = best_square if temperature == 0 else 0.0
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
                        # A link between the two is in both values, and a swap turns it round.
                        entry = position(square_ptr, partners, own, chosen[rival])
                        turned = scaled(beta, worths, entry) if entry >= 0 else 0.0
                        score += turned
                        rejoin = position(indptr, cols, rival, cols[own])
                        if worths is not None and rejoin >= 0:
                            entry = position(square_ptr, partners, rejoin, int64(candidate))
                            turned = scaled(beta, worths, entry) if entry >= 0 else 0.0
                        if rejoin >= 0 and values[rejoin] + turned > 0:
                            score += values[rejoin] + turned
                        else:
                            rejoin = -1
                if score > best:
                    best, move, regained = score, int64(candidate), rejoin
            if move == own:
                continue

            rival = holders[cols[move]] if move >= 0 else -1
            if own >= 0:
                _add(terms, own, -1.0, values)
                holders[cols[own]] = rival if regained >= 0 else -1
            if rival >= 0:
                _add(terms, chosen[rival], -1.0, values)
                _add(terms, regained, 1.0, values)
                chosen[rival] = regained
            if move >= 0:
                _add(terms, move, 1.0, values)
                holders[cols[move]] = node
            chosen[node] = move
