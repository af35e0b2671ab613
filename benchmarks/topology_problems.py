"""Pairs of graphs to align without candidates, always in shuffled order and under new names."""

import networkx as nx
import numpy as np

from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.truth import Truth


def as_graph(graph: nx.Graph) -> Graph:
    edges = np.array(nx.convert_node_labels_to_integers(graph).edges).reshape(-1, 2)
    return Graph.from_edges(range(len(graph)), *edges.T)


def shuffled(problem: Problem, seed: int) -> Problem:
    rng = np.random.default_rng([seed, 1])
    place_a, place_b = (rng.permutation(size).astype(np.int32) for size in problem.shape)
    a, b = (
        Graph.from_edges(range(graph.n_nodes), *place[np.array(graph.edges())])
        for graph, place in ((problem.a, place_a), (problem.b, place_b))
    )
    if problem.truth is None:
        return Problem(a, b)
    truth = np.where(problem.truth.mate >= 0, place_b[problem.truth.mate], np.int32(-1))
    return Problem(a, b, truth=Truth.of_matching(truth[np.argsort(place_a)], b.n_nodes))


def noisy_copy(
    graph: Graph, seed: int, removed: float = 0.0, added: float = 0.0, lost_nodes: float = 0.0
) -> Problem:
    """A is `graph` with these shares of edges removed and added and of nodes lost; B is intact."""
    rng = np.random.default_rng([seed, 2])
    kept = rng.permutation(np.column_stack(graph.edges()))[round(removed * graph.n_edges) :]
    extra = rng.integers(graph.n_nodes, size=(round(added * graph.n_edges), 2))
    truth = rng.permutation(graph.n_nodes)[round(lost_nodes * graph.n_nodes) :].astype(np.int32)
    numbers = np.full(graph.n_nodes, -1)
    numbers[truth] = np.arange(len(truth))
    edges = numbers[np.vstack([kept, extra])]
    copy = Graph.from_edges(range(len(truth)), *edges[(edges >= 0).all(axis=1)].T)
    return shuffled(Problem(copy, graph, truth=Truth.of_matching(truth, graph.n_nodes)), seed)
