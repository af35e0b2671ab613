"""Plain, slow versions of the formulas, and small random problems to try them on."""

import operator
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from alignviz.model.candidates import Candidates
from alignviz.model.edges import EdgeTable
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem


def random_graph(rng, prefix, size, density, directed=False):
    sources, targets = np.nonzero(rng.random((size, size)) < density / 2)
    return Graph.from_edges(
        [f"{prefix}{n}" for n in range(size)], sources, targets, directed=directed
    )


def random_problem(seed, most=6, density=0.6, filled=0.6, least=2, directed=False):
    rng = np.random.default_rng(seed)
    a, b = (
        random_graph(rng, side, rng.integers(least, most + 1), density, directed) for side in "ab"
    )
    allowed = rng.random((a.n_nodes, b.n_nodes)) < filled
    allowed[0, 0] = True
    rows, cols = np.nonzero(allowed)
    return Problem(a, b, Candidates.from_pairs(allowed.shape, rows, cols, rng.random(len(rows))))


def with_weights(problem, seed, scale=1.0):
    """With uneven weights on the edges of both graphs, a few of them zero."""
    rng = np.random.default_rng(seed)

    def weighed(graph):
        weights = scale * rng.lognormal(size=graph.n_edges) * (rng.random(graph.n_edges) > 0.1)
        return replace(graph, table=EdgeTable(*graph.edges(), weights, directed=graph.directed))

    return replace(problem, a=weighed(problem.a), b=weighed(problem.b))


def random_mate(problem, seed):
    rng, mate = np.random.default_rng(seed), np.full(problem.shape[0], -1, np.int32)
    for u, v in rng.permutation(list(scores(problem))):
        if mate[u] < 0 and v not in mate and rng.random() < 0.7:
            mate[u] = v
    return mate


def dense(graph, weighted=False):
    matrix = graph.adjacency.matrix().toarray()
    if weighted and graph.table is not None:
        table = graph.table
        matrix[table.sources, table.targets] = table.weights
        if not graph.directed:
            matrix[table.targets, table.sources] = table.weights
    return matrix


def dense_squares(problem):
    pattern = problem.candidates.pattern
    in_a = dense(problem.a)[np.ix_(pattern.rows, pattern.rows)]
    return in_a * dense(problem.b)[np.ix_(pattern.cols, pattern.cols)]


def scores(problem):
    if problem.candidates is None:
        return {(u, v): 0.0 for u in range(problem.shape[0]) for v in range(problem.shape[1])}
    pattern = problem.candidates.pattern
    pairs = zip(pattern.rows.tolist(), pattern.cols.tolist(), strict=True)
    return dict(zip(pairs, problem.candidates.weights, strict=True))


def scorer(problem, alpha=1.0, beta=2.0, objective="edges"):
    """A function from a dict of node numbers to its objective."""
    a, b = (dense(graph, objective != "edges") for graph in (problem.a, problem.b))
    weights, combine = scores(problem), min if objective == "min-weight" else operator.mul

    def value(mapping):
        pairs = mapping.items()
        conserved = sum(combine(a[u, x], b[v, y]) for u, v in pairs for x, y in pairs)
        conserved /= 1 if problem.directed else 2
        return alpha * sum(weights.get(pair, 0.0) for pair in pairs) + beta * conserved

    return value


def as_mapping(mate):
    return {u: v for u, v in enumerate(mate.tolist()) if v >= 0}


def brute_force(problem, pinned=(), pruned=(), **scoring):
    """The best objective over every matching that holds the pins and avoids the prunes."""
    mappings = [dict(pinned)]
    for u, v in scores(problem).keys() - set(pruned):
        mappings += [{**m, u: v} for m in mappings if u not in m and v not in m.values()]
    return max(map(scorer(problem, **scoring), mappings))


def best_weight(shape, rows, cols, weights):
    matrix = np.zeros(shape)
    matrix[rows, cols] = np.maximum(weights, 0)
    return matrix[linear_sum_assignment(matrix, maximize=True)].sum()


def othermax(values, groups):
    others = (groups[:, None] == groups) & ~np.eye(len(groups), dtype=bool)
    return np.where(others, values, 0).max(axis=1)


def belief_propagation(problem, beta, gamma, additive, iterations):
    """y and z after each iteration."""
    pattern, w, s = problem.candidates.pattern, problem.candidates.weights, dense_squares(problem)
    y, z, d, m = np.zeros(len(w)), np.zeros(len(w)), np.zeros(len(w)), np.zeros_like(s)
    for t in range(1, iterations + 1):
        g, p = gamma**t, y + z - d
        f = s * np.clip(beta + m.T, 0, beta)
        d = w + f.sum(axis=1)
        new_y, new_z = d - othermax(z, pattern.cols), d - othermax(y, pattern.rows)
        new_m = s * (new_y + new_z - d)[:, None] - f
        if additive:
            y, z, m = (
                new_y + (1 - g) * p,
                new_z + (1 - g) * p,
                new_m + (1 - g) * s * (m + m.T - beta),
            )
        else:
            y, z, m = g * new_y + (1 - g) * y, g * new_z + (1 - g) * z, g * new_m + (1 - g) * m
        yield y, z
