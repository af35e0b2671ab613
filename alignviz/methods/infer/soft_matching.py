"""From log-odds to probabilities that respect one partner a node, by belief propagation."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, Floats, Ids, Offsets
from ...model.pattern import Pattern
from ...runtime.jit import inline, kernel, larger, smaller

LARGEST_LOG_ODDS = 150
ITERATIONS = 20


class SoftMatching(NamedTuple):
    chances: Floats
    free: Floats
    """For each pair, the chance that the other nodes of A leave its node of B free."""


def soft_matching(pairs: Pattern, log_odds: Array) -> SoftMatching:
    """Having no partner has log-odds 0. No node's probabilities add up to more than 1."""
    odds = np.exp(np.clip(log_odds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS), dtype=np.float64)
    chances, free = _propagate(pairs.indptr, pairs.cols, pairs.shape[1], odds)
    return SoftMatching(within_one(pairs, chances), free)


def within_one(pairs: Pattern, chances: Floats) -> Floats:
    """Scaled down where those of a node of B add up to more than 1."""
    return chances / np.maximum(np.bincount(pairs.cols, chances), 1)[pairs.cols]


@inline
def _add(largest: float, rest: float, value: float) -> tuple[float, float]:
    """A sum is held as its largest term and the rest, which subtracting that would round away."""
    return larger(largest, value), rest + smaller(largest, value)


@inline
def _without(largest: float, rest: float, value: float) -> float:
    return larger(rest + (largest - value), 1.0)


@kernel
def _propagate(indptr: Offsets, cols: Ids, size_b: int, odds: Floats) -> tuple[Floats, Floats]:
    claims, free, chances = np.zeros(len(odds)), np.ones(len(odds)), np.zeros(len(odds))
    # For each node of B, 1 for staying alone plus the claims on it: the last sum, and the next.
    demand = np.zeros((size_b, 4))
    for _ in range(ITERATIONS):
        for col in range(size_b):
            demand[col, 0], demand[col, 1] = demand[col, 2], demand[col, 3]
            demand[col, 2], demand[col, 3] = 0.0, 1.0
        for row in range(len(indptr) - 1):
            largest, rest = 0.0, 1.0
            for pair in range(indptr[row], indptr[row + 1]):
                col = cols[pair]
                free[pair] = 1 / _without(demand[col, 0], demand[col, 1], claims[pair])
                largest, rest = _add(largest, rest, odds[pair] * free[pair])
            for pair in range(indptr[row], indptr[row + 1]):
                col, own = cols[pair], odds[pair] * free[pair]
                chances[pair] = own / (largest + rest)
                claims[pair] = odds[pair] / _without(largest, rest, own)
                demand[col, 2], demand[col, 3] = _add(demand[col, 2], demand[col, 3], claims[pair])
    return chances, free
