"""The synthetic problems of Khan, Gleich, Pothen and Halappanavar (SC 2012), section VI-A."""

import numpy as np

from ..model.problem import Problem
from .base import Draft, random_edges, shuffled_problem

# The paper gives no exponent.
EXPONENT = 1.8
# Its noise, each edge with probability 0.02 among 400 nodes, is held per node at other sizes.
NOISE_DEGREE = 0.02 * 400


def power_law_problem(expected_degree: float, seed: int, nodes: int = 400) -> Problem:
    """A and B are one power-law graph, each with its own random edges added.

    The candidates, all of weight 1, are the true pairs and `expected_degree` random ones a node.
    """
    rng = np.random.default_rng(seed)
    degrees = np.arange(1, max(2, nodes // 4))
    odds = degrees**-EXPONENT
    stubs = np.repeat(np.arange(nodes), rng.choice(degrees, nodes, p=odds / odds.sum()))
    common = rng.permutation(stubs)[: len(stubs) // 2 * 2].reshape(-1, 2)
    a, b = (
        Draft(
            f"Power-law graph {side.upper()}",
            [f"{side}{number}" for number in rng.permutation(nodes)],
            np.r_[common, random_edges(nodes, min(NOISE_DEGREE / nodes, 1), rng)],
        )
        for side in "ab"
    )
    count = rng.binomial(nodes * nodes, min(expected_degree / nodes, 1))
    decoys = np.divmod(rng.choice(nodes * nodes, count, replace=False), nodes)
    pairs = np.r_[np.c_[np.arange(nodes), np.arange(nodes)], np.c_[decoys]]
    return shuffled_problem(a, b, nodes, pairs, np.ones(len(pairs)), rng)
