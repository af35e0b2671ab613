"""From log-odds to probabilities that respect one partner a node, by belief propagation."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, Floats, Ids, Offsets
from ...model.pattern import Pattern
from ...runtime.jit import kernel

# Larger odds would leave no digits for a rival once they are taken out of a sum.
LARGEST_LOG_ODDS = 25.0
ITERATIONS = 20


class SoftMatching(NamedTuple):
    chances: Floats
    free: Floats
    """For each pair, the chance that the other nodes of A leave its node of B free."""


def soft_matching(pairs: Pattern, log_odds: Array) -> SoftMatching:
    """Having no partner has log-odds 0. No node's probabilities add up to more than 1."""
    # Lowering a whole row keeps its order, which clipping would not.
    excess = np.zeros(pairs.shape[0], log_odds.dtype)
    np.maximum.at(excess, pairs.rows, log_odds - LARGEST_LOG_ODDS)
    odds = np.exp(np.maximum(log_odds - excess[pairs.rows], -200), dtype=np.float64)
    chances, free = _propagate(pairs.indptr, pairs.cols, pairs.shape[1], odds)
    return SoftMatching(chances / np.maximum(np.bincount(pairs.cols, chances), 1)[pairs.cols], free)


@kernel
def _propagate(
    indptr: Offsets, cols: Ids, size_b: int, odds: Floats
) -> tuple[Floats, Floats]:
    claims, free = np.zeros(len(odds)), np.ones(len(odds))
    demand, chances = np.ones(size_b), np.zeros(len(odds))
    for _ in range(ITERATIONS):
        next_demand = np.ones(size_b)
        for row in range(len(indptr) - 1):
            total = 1.0
            for pair in range(indptr[row], indptr[row + 1]):
                free[pair] = 1 / max(demand[cols[pair]] - claims[pair], 1.0)
                total += odds[pair] * free[pair]
            for pair in range(indptr[row], indptr[row + 1]):
                own = odds[pair] * free[pair]
                chances[pair] = own / total
                claims[pair] = odds[pair] / max(total - own, 1.0)
                next_demand[cols[pair]] += claims[pair]
        demand = next_demand
    return chances, free
