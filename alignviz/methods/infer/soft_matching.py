"""From log-odds to probabilities that respect one partner a node, by belief propagation."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, Floats, Ids, Offsets
from ...model.pattern import Pattern
from ...runtime.jit import inline, int64, kernel, larger, prefetch, smaller, uint64

LARGEST_LOG_ODDS = 150
ITERATIONS = 18
AHEAD = 24
# Most pairs have odds so small that they hardly move the others. They join in only at the end.
FAINT_ODDS, LAST_ITERATIONS = 1e-3, 2


class SoftMatching(NamedTuple):
    chances: Floats
    free: Floats
    """For each pair, the chance that the other nodes of A leave its node of B free."""


def soft_matching(pairs: Pattern, log_odds: Array) -> SoftMatching:
    """Having no partner has log-odds 0. No node's probabilities add up to more than 1."""
    odds = np.exp(np.clip(log_odds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS), dtype=np.float64)
    # For each node of B, the claims on it plus 1 for staying alone: the last sum, and the next.
    demand, claims = np.tile([0.0, 1.0], (pairs.shape[1], 2)), np.zeros(len(odds))
    strong = np.flatnonzero(odds > FAINT_ODDS)
    some = strong.searchsorted(pairs.indptr), pairs.cols[strong], odds[strong], claims[strong]
    _propagate(*some, demand, ITERATIONS)
    claims[strong] = some[-1]
    del strong, some
    free = _propagate(pairs.indptr, pairs.cols, odds, claims, demand, LAST_ITERATIONS)
    del claims
    return SoftMatching(within_one(pairs, odds), free)


def within_one(pairs: Pattern, chances: Floats) -> Floats:
    """Scaled down where those of a node of B add up to more than 1."""
    totals = np.maximum(np.bincount(pairs.cols, chances), 1.0)[pairs.cols]
    return np.divide(chances, totals, out=totals)


@inline
def _add(largest: float, rest: float, value: float) -> tuple[float, float]:
    """A sum is held as its largest term and the rest, which subtracting that would round away."""
    return larger(largest, value), rest + smaller(largest, value)


@inline
def _without(largest: float, rest: float, value: float) -> float:
    return larger(rest + (largest - value), 1.0)


@kernel
def _propagate(
    indptr: Offsets, cols: Ids, odds: Floats, claims: Floats, demand: Floats, iterations: int
) -> Floats:
    """Returns `free`, and leaves the chances in place of the odds."""
    free = np.empty(len(odds))
    for left in range(iterations - 1, -1, -1):
        for col in range(len(demand)):
            demand[col, 0], demand[col, 1] = demand[col, 2], demand[col, 3]
            demand[col, 2], demand[col, 3] = 0.0, 1.0
        for row in range(len(indptr) - 1):
            largest, rest = 0.0, 1.0
            for pair in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                prefetch(demand, 4 * int64(cols[min(int64(pair) + AHEAD, len(cols) - 1)]))
                col = uint64(cols[pair])
                free[pair] = 1 / _without(demand[col, 0], demand[col, 1], claims[pair])
                largest, rest = _add(largest, rest, odds[pair] * free[pair])
            for pair in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                col, own = uint64(cols[pair]), odds[pair] * free[pair]
                claims[pair] = odds[pair] / _without(largest, rest, own)
                demand[col, 2], demand[col, 3] = _add(demand[col, 2], demand[col, 3], claims[pair])
                if not left:
                    odds[pair] = own / (largest + rest)
    return free
