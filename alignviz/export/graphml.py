"""The alignment graph as GraphML, for Cytoscape and Gephi."""

import io
import math
import re
from typing import BinaryIO

from ..api.alignment import Alignment
from .tables import pairs_table

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write_graphml(alignment: Alignment, file: BinaryIO) -> None:
    """A node for each pair, with the columns of `Alignment.pairs`, and the conserved edges."""
    import networkx as nx

    graph = nx.DiGraph() if alignment.problem.directed else nx.Graph()
    records = pairs_table(alignment).to_dict("records")
    for row, record in zip(alignment.pairs.index, records, strict=True):
        a, b = _xml_text(record["a"]), _xml_text(record["b"])
        if not math.isfinite(record["confidence"]):
            # Python and Java spell infinity differently.
            del record["confidence"]
        # Cytoscape shows `name`, and Gephi `label`.
        title = f"{a} | {b}"
        graph.add_node(f"n{row}", **record | {"a": a, "b": b, "name": title, "label": title})
    graph.add_edges_from((f"n{u}", f"n{v}") for u, v in zip(*alignment.conserved, strict=True))
    nx.write_graphml_xml(graph, document := io.BytesIO(), named_key_ids=True)
    # Gephi takes a key `b` for the blue of a node's colour, but only if it is declared for nodes.
    file.write(document.getvalue().replace(b'<key id="b" for="node"', b'<key id="b" for="all"', 1))


def _xml_text(name: str) -> str:
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], name)
