"""The conserved graph divided into modules."""

import numpy as np

from ...model.arrays import Ids
from ...objective.metrics import label_components
from ..result import Result


def label_modules(result: Result) -> Ids:
    """Louvain communities of the conserved edges, whatever their direction, each in one piece."""
    import networkx as nx

    sources, targets = result.conserved
    graph = nx.Graph(zip(sources.tolist(), targets.tolist(), strict=True))
    labels = np.full(len(result.mate), -1)
    for number, nodes in enumerate(nx.community.louvain_communities(graph, threshold=1e-4, seed=0)):
        labels[list(nodes)] = number
    inside = labels[sources] == labels[targets]
    return label_components(len(labels), sources[inside], targets[inside])
