"""Knuth's network of the characters of Les Misérables, against a noisy copy."""

import numpy as np

from ..model.problem import Problem
from .base import Draft, shuffled_problem

NOISE = 0.15
DECOYS = 8


def les_miserables_problem(seed: int) -> Problem:
    """The copy has its names in capitals, and about 15% of its edges moved at random."""
    import networkx as nx

    rng = np.random.default_rng(seed)
    novel = nx.les_miserables_graph()
    names, size = list(novel), len(novel)
    edges = np.array(nx.convert_node_labels_to_integers(novel).edges)
    noisy, moved = edges.copy(), rng.random(len(edges)) < NOISE
    noisy[moved] = rng.integers(size, size=(moved.sum(), 2))

    nodes = np.arange(size)
    decoys = np.c_[np.repeat(nodes, DECOYS), rng.integers(size, size=size * DECOYS)]
    scores = np.r_[rng.uniform(0.3, 1.0, size), rng.uniform(0.05, 0.8, len(decoys))]
    return shuffled_problem(
        Draft("Les Misérables", names, edges),
        Draft("Noisy copy", [name.upper() for name in names], noisy),
        size,
        np.r_[np.c_[nodes, nodes], decoys],
        scores.round(3),
        rng,
    )
