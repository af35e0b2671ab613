"""What the generators share, and the form in which users receive an example."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Array, unmatched
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.networks import Networks
from ..model.origin import Origin
from ..model.problem import Problem
from ..model.truth import Truth

if TYPE_CHECKING:
    import networkx as nx

FORMAT = "built-in example"


class Example:
    """Inputs for `alignviz.align`, as ordinary objects that can be inspected and changed."""

    def __init__(self, title: str, problem: Problem) -> None:
        self.title = title
        self._problem = problem

    @cached_property
    def a(self) -> "nx.Graph":
        return _to_networkx(self._problem.a)

    @cached_property
    def b(self) -> "nx.Graph":
        return _to_networkx(self._problem.b)

    @cached_property
    def candidates(self) -> pd.DataFrame | None:
        """Columns `a`, `b` and `score`. None if the example has no candidates."""
        a, b, candidates = self._problem.a, self._problem.b, self._problem.candidates
        if candidates is None:
            return None
        pairs = candidates.pattern
        return pd.DataFrame(
            {"a": a.names[pairs.rows], "b": b.names[pairs.cols], "score": candidates.weights}
        )

    @cached_property
    def truth(self) -> dict[Hashable, Hashable]:
        """The right partner of each node of A that has one."""
        a, b, truth = self._problem.a, self._problem.b, self._problem.truth
        assert truth is not None
        return dict(zip(a.names[truth.pairs.rows], b.names[truth.pairs.cols], strict=True))

    def problem(self) -> Problem:
        return replace(self._problem)

    def __repr__(self) -> str:
        size_a, size_b = self._problem.shape
        return f"<Example: {self.title}, {size_a:,} and {size_b:,} nodes>"


class SeriesExample:
    """Inputs for `alignviz.group`."""

    def __init__(self, title: str, inputs: Networks) -> None:
        self.title, self.inputs = title, inputs

    @cached_property
    def networks(self) -> dict[str, "nx.Graph"]:
        return dict(zip(self.inputs.names, map(_to_networkx, self.inputs.graphs), strict=True))

    @cached_property
    def truth(self) -> pd.DataFrame:
        """Columns `group`, `network` and `node`."""
        inputs = self.inputs
        homes = np.array(inputs.names)[inputs.network_of]
        return pd.DataFrame({"group": inputs.truth, "network": homes, "node": inputs.node_names})

    def __repr__(self) -> str:
        return f"<Example: {self.title}>"


class Draft(NamedTuple):
    """A network in the order of its making, which gives the answer away."""

    title: str
    names: Sequence[Hashable]
    edges: Array
    """One row of two node numbers for each edge."""


def shuffled_problem(
    a: Draft, b: Draft, shared: int, pairs: Array, scores: Array, rng: np.random.Generator
) -> Problem:
    """Number the nodes at random. The first `shared` nodes of the two drafts correspond."""
    (graph_a, places_a), (graph_b, places_b) = _shuffled(a, rng), _shuffled(b, rng)
    candidates = Candidates.from_pairs(
        (graph_a.n_nodes, graph_b.n_nodes),
        places_a[pairs[:, 0]],
        places_b[pairs[:, 1]],
        scores,
        Origin("Generated scores", FORMAT),
    )
    truth = unmatched(graph_a.n_nodes)
    truth[places_a[:shared]] = places_b[:shared]
    known = {"truth": Origin("True pairs", FORMAT)}
    return Problem(
        graph_a,
        graph_b,
        candidates,
        truth=Truth.of_matching(truth, graph_b.n_nodes),
        other_inputs=known,
    )


def random_edges(nodes: int, probability: float, rng: np.random.Generator) -> Array:
    """Each possible edge with about this probability."""
    count = rng.binomial(nodes * (nodes - 1) // 2, probability)
    return rng.integers(nodes, size=(count, 2))


def _shuffled(draft: Draft, rng: np.random.Generator) -> tuple[Graph, Array]:
    places = rng.permutation(len(draft.names))
    names = [draft.names[node] for node in np.argsort(places)]
    graph = Graph.from_edges(names, *places[draft.edges].T, origin=Origin(draft.title, FORMAT))
    return graph, places


def _to_networkx(graph: Graph) -> "nx.Graph":
    import networkx as nx

    sources, targets = graph.edges()
    network = (nx.DiGraph if graph.directed else nx.Graph)(name=graph.origin.name)
    network.add_nodes_from(graph.names)
    for heading, values in graph.attributes.items():
        nx.set_node_attributes(network, dict(zip(graph.names, values, strict=True)), heading)
    ends = graph.names[sources], graph.names[targets]
    if graph.weights is None:
        network.add_edges_from(zip(*ends, strict=True))
    else:
        weights = graph.weights[graph.adjacency.find(sources, targets)].tolist()
        network.add_weighted_edges_from(zip(*ends, weights, strict=True))
    return network
