"""Two large neighbourhoods that are searched exactly."""

import numpy as np

from ....matching.exact import match_exactly
from ....model.arrays import Array, Floats, Ids, Mask, Offsets
from ....objective.reduced import Reduced
from ....runtime.control import Control
from ....runtime.jit import inline, int64, kernel, scaled
from .annealing import SquareTerms, values_beside

# Rounding must not pass for a gain. It is a share of the terms summed, whatever their scale.
NOISE = 1e-15


def cross(reduced: Reduced, first: Ids, second: Ids, least_gains: Floats | None = None) -> Ids:
    """The better of two matchings in each region where they differ; `first` on a tie.

    Regions share no node and no square, so the result is at least as good as either. With
    `least_gains` for the candidates, a region of `second` must gain more than the lowest in it.
    """
    pattern, terms = reduced.pattern, SquareTerms.of(reduced)
    least_gains = np.zeros(0) if least_gains is None else least_gains
    return _cross(
        pattern.rows,
        pattern.cols,
        pattern.shape[1],
        terms,
        reduced.gains,
        least_gains,
        first,
        second,
    )


def rematch(reduced: Reduced, chosen: Ids, rng: np.random.Generator, control: Control) -> Ids:
    """Free a random set of nodes with no conserved edge among them, and match those exactly.

    With the rest fixed, the freed nodes' worth is linear, so nothing can be lost.
    """
    pattern, squares = reduced.pattern, reduced.squares
    freed = _independent(
        pattern.rows, squares.indptr, squares.partners, chosen, rng.permutation(len(chosen))
    )
    fixed = np.where(freed, np.int32(-1), chosen)
    open_cols = np.ones(pattern.shape[1], bool)
    open_cols[pattern.cols[fixed[fixed >= 0]]] = False
    weights = values_beside(reduced, fixed)
    weights *= freed[pattern.rows] & open_cols[pattern.cols]
    return cross(reduced, chosen, np.where(freed, match_exactly(pattern, weights, control), chosen))


@kernel
def _independent(rows: Ids, indptr: Offsets, partners: Ids, chosen: Ids, order: Array) -> Mask:
    freed = np.zeros(len(chosen), np.bool_)
    for node in order:
        freed[node] = True
        if chosen[node] >= 0:
            for entry in range(indptr[chosen[node]], indptr[chosen[node] + 1]):
                other = rows[partners[entry]]
                if freed[other] and chosen[other] == partners[entry]:
                    freed[node] = False
                    break
    return freed


@inline
def _root(parent: Ids, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _cross(
    rows: Ids, cols: Ids, n_cols: int, terms: SquareTerms, gains: Floats, least_gains: Floats,
    first: Ids, second: Ids,
) -> Ids:  # fmt: skip
    indptr, partners, worths, beta = terms
    size = len(first)
    parent, claimant = np.empty(size, np.int32), np.full(n_cols, -1, np.int32)
    for node in range(size):
        parent[node] = node
    advantage, at_stake, lowest = np.zeros(size), np.zeros(size), np.full(size, np.inf)
    for node in range(size):
        if first[node] == second[node]:
            continue
        for matching, sign in ((first, -1.0), (second, 1.0)):
            candidate = matching[node]
            if candidate < 0:
                continue
            if claimant[cols[candidate]] >= 0:
                parent[_root(parent, node)] = _root(parent, int64(claimant[cols[candidate]]))
            claimant[cols[candidate]] = node
            advantage[node] += sign * gains[candidate]
            at_stake[node] += abs(gains[candidate])
            lowest[node] = min(lowest[node], least_gains[candidate] if len(least_gains) else 0.0)
            for entry in range(indptr[candidate], indptr[candidate + 1]):
                other = int64(rows[partners[entry]])
                if matching[other] != partners[entry]:
                    continue
                square = scaled(beta, worths, entry)
                at_stake[node] += square
                if first[other] == second[other]:
                    advantage[node] += sign * square
                else:
                    advantage[node] += sign * square / 2
                    parent[_root(parent, node)] = _root(parent, other)

    totals, child = np.zeros(size), np.empty(size, np.int32)
    for node in range(size):
        region = _root(parent, node)
        totals[region] += advantage[node] - NOISE * at_stake[node]
        lowest[region] = min(lowest[region], lowest[node])
    for node in range(size):
        region = _root(parent, node)
        child[node] = second[node] if totals[region] > lowest[region] else first[node]
    return child
