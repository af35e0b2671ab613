"""Small random problems, and plain references to compare with."""

from itertools import permutations

import numpy as np

from alignviz.api.run import run
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings


def random_graph(rng, prefix, nodes, edges, directed=False):
    names = [f"{prefix}{number}" for number in range(nodes)]
    return Graph.from_edges(names, *rng.integers(0, nodes, (2, edges)), directed=directed)


def random_problem(seed, shape=(7, 9), density=0.5, directed=False, edges_per_node=2):
    rng = np.random.default_rng(seed)
    a, b = (
        random_graph(rng, prefix, size, edges_per_node * size, directed)
        for prefix, size in zip("ab", shape, strict=True)
    )
    if not density:
        return Problem(a, b)
    rows, cols = np.nonzero(rng.random(shape) < density)
    return Problem(a, b, Candidates.from_pairs(shape, rows, cols, rng.random(len(rows))))


def edited(problem):
    """With a0 pinned to b1, a2 and b3 left out, and a box of pairs pruned."""
    return problem.with_edits(
        [
            Edit("pin", ("a0",), ("b1",)),
            Edit("prune_nodes", ("a2",), ("b3",)),
            Edit("prune_block", ("a1", "a3"), ("b0", "b2")),
        ]
    )


def solved(problem, method="nsd", control=None, **keywords):
    return run(problem, Settings(method=method, **keywords), control)


def assert_valid(problem, mate):
    partners = mate[mate >= 0]
    assert len(set(partners)) == len(partners)
    np.testing.assert_array_equal(problem.constraints.enforce(mate), mate)


def dense(candidates):
    return candidates.pattern.matrix(candidates.weights).toarray()


def kronecker_iteration(problem, prior, alpha=0.8, iterations=20):
    def walk(graph):
        adjacency = graph.adjacency.matrix().toarray()
        return (adjacency / np.maximum(adjacency.sum(axis=1, keepdims=True), 1)).T

    product, x = np.kron(walk(problem.a), walk(problem.b)), prior.ravel()
    for _ in range(iterations):
        x = alpha * product @ x + (1 - alpha) * prior.ravel()
    return x.reshape(problem.shape)


def brute_force(problem, alpha=1.0, beta=2.0):
    """The best objective. Weights are positive, so it is enough to try every injection."""
    n_a, n_b = problem.shape
    weights, pins = dense(problem.candidates), problem.constraints.pins
    allowed = (weights > 0) & problem.constraints.allows(
        *np.indices((n_a, n_b)).reshape(2, -1)
    ).reshape(n_a, n_b)
    rows, b = np.arange(n_a), problem.b.adjacency.matrix().toarray()
    allowed[rows[pins >= 0], pins[pins >= 0]] = True
    maps = np.array(list(permutations(range(n_b), n_a)))
    maps = maps[((maps == pins) | (pins < 0)).all(axis=1)]
    used, (u, v) = allowed[rows, maps], problem.a.edges()
    conserved = (b[maps[:, u], maps[:, v]] * used[:, u] * used[:, v]).sum(axis=1)
    return (alpha * (weights[rows, maps] * used).sum(axis=1) + beta * conserved).max()
