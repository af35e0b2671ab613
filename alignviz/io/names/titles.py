"""What people call a node."""

import numpy as np

from ...evidence.pairing import label_columns
from ...model.arrays import Array
from ...model.graph import Graph


def titles_of(graph: Graph) -> Array:
    """Each node's first label, or else its name."""
    found = graph.labels
    for column in reversed(label_columns(graph.attributes).values()):
        first = np.array([cell.partition("|")[0] for cell in column], object)
        found = np.where(first != "", first, found)
    return found
