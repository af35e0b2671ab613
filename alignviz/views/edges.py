"""The edges between matched nodes, as the views of the wiring take them."""

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..api.differences import compared_edges
from ..errors import InputError
from ..model.arrays import Array, Mask
from ..model.graph import Graph
from .chart import shortened
from .formatting import require_choice
from .memo import memoised
from .naming import titles

all_edges = memoised(compared_edges)


@memoised
def edge_types(alignment: Alignment) -> list[str]:
    """The commonest first. There are none unless both networks have types."""
    edges = all_edges(alignment)
    return list(edges["type"].value_counts().index) if "type" in edges else []


def edges_of(alignment: Alignment, type: str | None) -> pd.DataFrame:
    """`compared_edges`, of one type or of all. A weight that the input left out counts as 1."""
    edges = all_edges(alignment).fillna({"a_weight": 1.0, "b_weight": 1.0})
    if edges.empty:
        raise InputError("No edge joins two matched nodes, so there is nothing to draw.")
    if type is not None:
        require_choice("edge type", type, edge_types(alignment))
        edges = edges[edges["type"] == type]
    return edges


def joined_pairs(alignment: Alignment, type: str | None) -> pd.DataFrame:
    """`edges_of` with the types summed: `source`, `target`, `in_a`, `in_b` and the two weights."""
    edges = edges_of(alignment, type)
    ends = edges[["source", "target"]].to_numpy().T
    source, target = ends if alignment.problem.directed else np.sort(ends, axis=0)
    table = edges[["a_weight", "b_weight"]].assign(
        source=source, target=target, in_a=edges["only_in"] != "B", in_b=edges["only_in"] != "A"
    )
    summed = table.groupby(["source", "target"], as_index=False).sum()
    return summed.astype({"in_a": bool, "in_b": bool})


def edge_names(
    graph: Graph, sources: Array, targets: Array, limit: int = 60, both_ways: Mask | bool = False
) -> list[str]:
    joints = np.where(both_ways, "↔", np.full(len(sources), "→" if graph.directed else "–"))
    parts = zip(titles(graph)[sources], joints, titles(graph)[targets], strict=True)
    return [f"{shortened(a, limit)} {joint} {shortened(b, limit)}" for a, joint, b in parts]


def of_type(type: str | None) -> str:
    """To end a title."""
    return f" ({shortened(type, 40)})" if type else ""
