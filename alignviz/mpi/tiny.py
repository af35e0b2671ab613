"""A problem just large enough to make a method call, and so compile, all of its kernels."""

import numpy as np

from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.problem import Problem


def tiny_problem(plain: bool = True) -> Problem:
    """A path against itself, with every pair a candidate.

    Unless `plain` it is directed, which takes the same kernels as weights do.
    """
    nodes = np.arange(4)
    path = Graph.from_edges(range(4), nodes[:-1], nodes[1:], directed=not plain)
    weights = np.linspace(1, 2, 16)
    pairs = Candidates.from_pairs((4, 4), np.repeat(nodes, 4), np.tile(nodes, 4), weights)
    return Problem(path, path, pairs)
