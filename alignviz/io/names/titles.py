"""What people call a node."""

import numpy as np

from ...evidence.pairing import label_columns
from ...model.arrays import Array
from ...model.graph import Graph
from .iris import is_iri, local_name


def titles_of(graph: Graph) -> Array:
    """Each node's first label, or else its name."""
    found = graph.labels
    for column in reversed(label_columns(graph.attributes).values()):
        first = np.array([cell.partition("|")[0] for cell in column], object)
        found = np.where(first != "", first, found)
    return found


def short_name(name: object, label: str = "") -> str:
    """For a sentence: the label, with the end of the name in brackets."""
    text = local_name(str(name)) if is_iri(str(name)) else str(name)
    return text if label in ("", text, str(name)) else f"{label} ({text})"
