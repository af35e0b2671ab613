"""The alignment graph as network programs take it: a table of nodes and a table of edges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..api.differences import compared_edges
from ..api.findings.arrangement import arranged
from ..io.names.titles import titles_of
from .tables import pairs_table

COLOURS = {"both": "#3D4C63", "only A": "#E69F00", "only B": "#56B4E9"}
"""By the edges' `found_in`, as in the dashboard."""
_PIXELS = 80
"""Between neighbours, which leaves room for their labels."""


def node_table(result: Alignment) -> pd.DataFrame:
    """A row for each pair, indexed by its node of A."""
    rows, problem = result.pairs.index.to_numpy(), result.problem
    table = pairs_table(result).set_axis(rows)
    sides = {"a": (problem.a, rows), "b": (problem.b, result.mate[rows])}
    titles = [titles_of(graph)[nodes] for graph, nodes in sides.values()]
    columns = {
        # Cytoscape shows `name`, and Gephi `label`.
        "name": table["a"].to_numpy() + " | " + table["b"].to_numpy(),
        "label": np.where(titles[0] == titles[1], titles[0], titles[0] + " | " + titles[1]),
        "module": result.module_of[rows] + 1,
        "module_p_value": np.append(result.module_p_values, np.nan)[result.module_of[rows]],
        **dict(zip("xy", (arranged(result)[rows] * _PIXELS).round(1).T, strict=True)),
    }
    for side, (graph, nodes) in sides.items():
        flat = {name: values for name, values in graph.attributes.items() if values.ndim == 1}
        columns |= {f"{side}_{name}": values[nodes] for name, values in flat.items()}
    return table.join(pd.DataFrame({k: pd.Series(v, rows, v.dtype) for k, v in columns.items()}))


def edge_table(result: Alignment) -> pd.DataFrame:
    """`source` and `target` are in the index of `node_table`."""
    edges = compared_edges(result).drop(columns="weight")
    edges["found_in"] = edges.pop("only_in").map({"": "both", "A": "only A", "B": "only B"})
    if "probability" in result.shown_pairs:
        chances = result.shown_pairs["probability"]
        edges["probability"] = np.prod([chances[edges[end]] for end in ("source", "target")], 0)
    return edges


def records(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Without missing values, or infinities, which Python, Java and JSON spell differently."""
    for record in table.to_dict("records"):
        yield {
            name: value
            for name, value in record.items()
            if value != "" and (not isinstance(value, float) or np.isfinite(value))
        }
