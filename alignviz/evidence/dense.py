"""Dense weighted networks, such as correlation matrices, in which having an edge says nothing."""

from dataclasses import replace

import numpy as np

from ..model.edges import EdgeTable
from ..model.graph import Graph

DENSE, KEPT_DENSITY, FEWEST_NODES = 0.5, 0.25, 20


def thinned(a: Graph, b: Graph) -> tuple[Graph, Graph]:
    """A dense network keeps its heaviest edges, each weighing what it has above the rest."""
    densities = [len(graph.adjacency) / max(graph.n_nodes, 1) ** 2 for graph in (a, b)]
    kept = min(KEPT_DENSITY, *densities)
    a, b = (
        _heaviest(graph, kept / density) if density > DENSE else graph
        for graph, density in zip((a, b), densities, strict=True)
    )
    return a, b


def _heaviest(graph: Graph, share: float) -> Graph:
    table = graph.table
    if table is None or table.weights is None or graph.n_nodes < FEWEST_NODES:
        return graph
    sizes = np.nan_to_num(np.abs(table.weights))
    excess = sizes - np.quantile(sizes, 1 - share)
    kept = excess > 0
    if not kept.any():
        return graph
    ends = table.sources[kept], table.targets[kept]
    weights = np.copysign(excess, table.weights)[kept]
    types = None if table.types is None else table.types[kept]
    adjacency = Graph.from_edges(graph.names, *ends, directed=graph.directed).adjacency
    fewer = EdgeTable(*ends, weights, types, table.type_names, table.directed)
    return replace(graph, adjacency=adjacency, table=fewer)
